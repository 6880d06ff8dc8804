//! ReShade's presets, taken apart and written again.

use madfx::{Effect, PresetEntry, ReshadePreset};

use crate::presets::{LOOK, draw, load, pack};

fn entries(preset: impl Into<Vec<u8>>) -> Vec<PresetEntry> {
    ReshadePreset::open("game/Presets/Look.ini", &pack(preset)).unwrap().unwrap().entries
}

fn rewritten(before: &str, change: impl FnOnce(&mut Vec<PresetEntry>)) -> String {
    let mut entries = entries(before);
    change(&mut entries);
    match ReshadePreset::rewrite(before.as_bytes(), &entries) {
        Ok(bytes) => String::from_utf8(bytes).unwrap(),
        Err(error) => error.message().to_owned(),
    }
}

#[test]
fn only_the_changed_value_changes_however_the_file_was_saved() {
    let text = LOOK.replace("Gain=2.500000", "; Été\nGain = 2.500000 ; plus clair\nOld=1\nno sense");
    let encodings: [fn(&str) -> Vec<u8>; 8] = [
        |text| text.into(),
        |text| text.trim_end().into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("{}\x1a\0", text.replace('\n', "\r\r\n")).into(),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for encode in encodings {
        let (before, mut entries) = (encode(&text), entries(encode(&text)));
        assert_eq!(ReshadePreset::rewrite(&before, &entries).unwrap(), before);
        entries[1].values.insert("Gain".into(), "0.1".into());
        assert_eq!(ReshadePreset::rewrite(&before, &entries).unwrap(), encode(&text.replace("2.500000", "0.1")));
        entries[1].values.clear();
        let without = text.replace("Gain = 2.500000 ; plus clair\n", "");
        assert_eq!(ReshadePreset::rewrite(&before, &entries).unwrap(), encode(&without));
    }
}

#[test]
fn techniques_change_places_among_those_that_are_only_installed() {
    let swapped = rewritten(LOOK, |entries| entries.swap(0, 1));
    assert_eq!(swapped, LOOK.replace("Swap.fx,Add@Add.fx,Scale@Scale.fx", "Swap.fx,Scale@Scale.fx,Add@Add.fx"));
    // 20 × 2.5 + 0.5 lies between two levels, but the order shows all the same.
    assert!(matches!(draw(&load(swapped).unwrap())[1], 52 | 53));

    let without = rewritten(LOOK, |entries| entries[0].is_enabled = false);
    assert_eq!(without, LOOK.replacen(",Add@Add.fx", "", 1));
    let again: Vec<_> = entries(without).into_iter().map(|entry| (entry.technique, entry.is_enabled)).collect();
    assert_eq!(again, [("Add".into(), false), ("Scale".into(), true)]);
}

#[test]
fn a_macro_that_differs_from_the_presets_goes_in_its_effects_section() {
    let with = |text: Option<&str>| {
        rewritten(LOOK, |entries| {
            entries[1].defines = text.map(|text| ("EXTRA".into(), text.into())).into_iter().collect()
        })
    };
    assert_eq!(with(Some("max(1,2)")), LOOK.replace("EXTRA=0.5", "EXTRA=max(1,,2)"));
    assert_eq!(with(Some("100")), LOOK.replace("PreprocessorDefinitions=EXTRA=0.5\n", ""));
    assert_eq!(with(None), LOOK.replace("EXTRA=0.5", "EXTRA=0"));
    assert!(with(Some("1 // one")).contains("would not be read back"));
}

#[test]
fn a_new_file_has_all_that_it_needs() {
    let written = ReshadePreset::rewrite(&[], &entries(LOOK)).unwrap();
    assert!(written.starts_with(b"Techniques=Add@Add.fx,Scale@Scale.fx\r\n\r\n[Add.fx]\r\n"));
    assert_eq!(draw(&load(written).unwrap()), draw(&load(LOOK).unwrap()));
}

#[test]
fn a_missing_effect_keeps_its_lines() {
    let before = LOOK.replace("Add.fx", "Gone.fx");
    assert_eq!(rewritten(&before, |entries| assert!(entries[0].effect.is_none())), before);
}

#[test]
fn what_a_preset_cannot_hold_is_named() {
    assert!(rewritten(LOOK, |entries| entries.push(entries[0].clone())).contains("`Add` is there twice"));
    let foreign = rewritten(LOOK, |entries| entries[0].effect = Effect::load("sepia").ok());
    assert!(foreign.contains("`sepia.fx` is not ReShade's"), "{foreign}");
    let other_file = ReshadePreset::rewrite(b"[GENERAL]\nPresetPath=Look.ini", &entries(LOOK)).unwrap_err();
    assert!(other_file.message().contains("is no ReShade preset"));
}
