use std::path::Path;

use proptest::prelude::*;

use super::*;
use crate::host::value::parse_number;

fn try_load(text: &str) -> (Sources, Fallible<Manifest>) {
    let mut sources = Sources::default();
    let file = sources.add(Path::new("Test.xml"), text);
    let manifest = parse(&sources, file);
    (sources, manifest)
}

/// The manifest with `inside` in its root, which must give no warning.
#[track_caller]
fn clean(inside: &str) -> Manifest {
    let manifest = try_load(&format!("<effect>{inside}</effect>")).1.unwrap();
    assert_eq!(manifest.warnings, []);
    manifest
}

/// The manifest with `inside` in its root, whose one warning must say `words` and point at `place`.
#[track_caller]
fn warned(inside: &str, words: &str, place: &str) -> Manifest {
    let text = format!("<effect>{inside}</effect>");
    let (sources, manifest) = try_load(&text);
    let manifest = manifest.unwrap();
    let [warning] = &manifest.warnings[..] else { panic!("not one warning: {:?}", manifest.warnings) };
    let warning = sources.warning(warning.clone());
    assert!(warning.to_string().contains(words), "{warning}");
    assert!(text[warning.place().unwrap().column() - 1..].starts_with(place), "{warning}");
    manifest
}

fn parameter(kind: &str, value: &str) -> String {
    format!("<parameter><code>x</code><type>{kind}</type><value>{value}</value></parameter>")
}

fn values(manifest: Manifest) -> Vec<Literal> {
    manifest.parameters.into_iter().map(|parameter| parameter.value).collect()
}

#[test]
fn reads_every_tag_in_any_case() {
    let (sources, manifest) = try_load(
        "\n\n<?xml version='1.0' encoding='utf-16'?><!DOCTYPE effect>
        <Effect><NAME> Glow </name><description>d</description><author>a</author><copyright>c</copyright>
        <company>k</company><website>w</website><email>e</email><DX8>Yes</DX8><PSVersion>1.4</PSVersion>
        <BackgroundTexture>513</BackgroundTexture>
        <Parameter><name>Size</name><variable>\u{a0}c[0] </variable><description>How far</description>
            <type>FLOAT</type><property>Slider</property><value>2</value><preview_value>4</preview_value>
            <min>-1</min><max>8</max><delta>0.25</delta></Parameter>
        <sampler><index>2</index><filter>Anisotropic</filter><addressV>Border</addressV>
            <bordercolor>-16776961</bordercolor></sampler></Effect>",
    );
    let manifest = manifest.unwrap();
    let About { name, description, author, copyright, company, website, email } = &manifest.about;
    assert_eq!([name, description, author, copyright, company, website, email], ["Glow", "d", "a", "c", "k", "w", "e"]);
    assert_eq!(sources.excerpt(manifest.dx8.unwrap()), "Yes");
    assert_eq!(manifest.background_stage, Some(1));
    let span = manifest.parameters[0].span;
    assert_eq!(sources.excerpt(span), "c[0]");
    let size = Parameter {
        code: "c[0]".into(),
        label: "Size".into(),
        description: "How far".into(),
        kind: Kind::Float,
        property: Some(Property::Slider),
        value: Literal::Float(2.0),
        preview_value: Some(Literal::Float(4.0)),
        min: Some(-1.0),
        max: Some(8.0),
        delta: Some(0.25),
        span,
    };
    assert_eq!(manifest.parameters, [size]);
    let (filter, address) = (Some(Filter::Linear), [None, Some(Address::Border)]);
    assert_eq!(manifest.samplers, [Sampler { index: 2, filter, address, border: Some([255, 0, 0, 255]) }]);
    assert_eq!(manifest.warnings, []);
}

#[test]
fn an_empty_root_says_nothing() {
    assert_eq!(try_load("<effect/>").1, Ok(Manifest::default()));
    assert_eq!(clean("<dx8>no</dx8><BackgroundTexture>0</BackgroundTexture><name/>"), Manifest::default());
}

#[test]
fn reads_numbers_in_every_form() {
    let forms = [("0.5f", 0.5), ("1.", 1.0), (".25", 0.25), (" +3 ", 3.0), ("1E-05", 1e-5), ("-0,5", -0.5)];
    for (text, number) in forms.into_iter().chain([("True", 1.0), ("false", 0.0)]) {
        assert_eq!(parse_number(text), Some(number), "{text}");
    }
    for text in ["", "f", "inf", "infinity", "NaN", "1e999", "1,2,3", "1.5,2", "10px", "0x10"] {
        assert_eq!(parse_number(text), None, "{text}");
    }
}

#[test]
fn converts_values_to_their_kind() {
    for (kind, value, expected) in [
        ("int", "1.0", Literal::Int(1)),
        ("int", "-2.9", Literal::Int(-2)),
        ("uint", "4294967295", Literal::Int(-1)),
        ("bool", "true", Literal::Int(1)),
        ("unk", "7", Literal::Int(7)),
        ("float", "", Literal::Float(0.0)),
        ("float", "0,125", Literal::Float(0.125)),
        ("int_float4", "255", Literal::Color([255, 0, 0, 0])),
        ("color", "2147615233", Literal::Color([1, 2, 2, 128])),
        ("int_float4", "1.0", Literal::Color([1, 0, 0, 0])),
        ("image", "1.0", Literal::Image(None)),
        ("image", r"maps\R&D.png", Literal::Image(Some(r"maps\R&D.png".into()))),
    ] {
        assert_eq!(values(clean(&parameter(kind, value))), [expected], "{kind} {value}");
    }
}

#[test]
fn the_widget_decides_only_an_open_type() {
    for (declared, kind) in [("", Kind::Color), ("uint", Kind::Color), ("int", Kind::Int)] {
        let manifest = clean(&format!("<parameter><type>{declared}</type><property>color</property></parameter>"));
        assert_eq!(manifest.parameters[0].kind, kind);
    }
}

#[test]
fn warns_of_every_guessed_value() {
    for (kind, value, words, expected) in [
        ("float", "half", "not a number; 0 is used", Literal::Float(0.0)),
        ("float", "10px", "not a number; 10 is used", Literal::Float(10.0)),
        ("float", "1,500", "`1.500` or `1500`", Literal::Float(1.5)),
        ("float", "1e39", "too large", Literal::Float(f32::MAX)),
        ("int", "4294967297", "over 32 bits", Literal::Int(1)),
        ("unk", "2.5", "fraction is lost", Literal::Int(2)),
        ("int_float4", "#ff0000", "a colour is", Literal::Color([0; 4])),
    ] {
        assert_eq!(values(warned(&parameter(kind, value), words, value)), [expected]);
    }
    let manifest = warned("<parameter><code>x</code><max>lots</max></parameter>", "not a number", "lots");
    assert_eq!(manifest.parameters[0].max, None);
}

#[test]
fn warns_of_slips_that_lose_a_setting() {
    warned(&parameter("flaot", "1"), "did you mean `float`", "flaot");
    warned("<parameter><code>x</code><vaule>1</vaule></parameter>", "did you mean `<value>`", "<vaule>");
    warned("<paramter><code>x</code></paramter>", "did you mean `<parameter>`", "<paramter>");
    warned("<parameter><name>x</name><value>1</value></parameter>", "no `<code>`", "<parameter>");
    warned("<parameter code='x' value='1'/>", "attributes", "<parameter ");
    warned("<sampler><addressU>tile</addressU></sampler>", "clamp, wrap", "tile");
    warned("<BackgroundTexture>yes</BackgroundTexture>", "not a number", "yes");
    assert_eq!(warned("<sampler><index>16</index></sampler>", "0 to 15", "16").samplers, []);
}

#[test]
fn spacers_keep_their_place_and_stay_quiet() {
    let spacers = "<parameter><code>__</code><value>---</value></parameter><parameter><name>Light</name></parameter>";
    assert_eq!(values(clean(&format!("{spacers}<parameter/>"))), vec![Literal::Int(0); 3]);
}

#[test]
fn prose_may_hold_anything() {
    let prose = "R&D: a < b && c > d, <b>bold</b>, <value>, <parameter>, <me@example.com> &nbsp; <3";
    assert_eq!(clean(&format!("<description>{prose}</description>")).about.description, prose);
    assert_eq!(
        clean("<name>&lt;&#65;&#x42;&amp;lt; <!-- </name> --><![CDATA[&lt;]]></name>").about.name,
        "<AB&lt; &lt;"
    );
}

#[test]
fn settles_repeated_tags() {
    assert_eq!(clean("<name></name><name>A</name><author>x</author><name>B</name>").about.name, "A");
    assert_eq!(clean("<sampler><filter>point</filter><filter>Point</filter></sampler>").samplers.len(), 1);
    let manifest = warned("<parameter><code>x</code><value>1</value><value>2</value></parameter>", "twice", "2");
    assert_eq!(values(manifest), [Literal::Int(2)]);
    let manifest = warned("<parameter><code>x</code><min>0</min><min>1</min></parameter>", "`<max>`", "1");
    assert_eq!(manifest.parameters[0].min, Some(0.0));
    let manifest = warned("<sampler/><sampler><filter>linear</filter></sampler>", "two samplers", "<sampler>");
    assert_eq!(manifest.samplers[0].filter, Some(Filter::Linear));
}

#[test]
fn finds_groups_at_any_depth_and_skips_unknown_elements() {
    let manifest = clean(
        "<old><name>A</name></old><parameters><parameter><sampler><index>1</index></sampler><code>x</code>
        </parameter></parameters><!-- <parameter/> -->",
    );
    assert_eq!((&*manifest.about.name, manifest.samplers[0].index), ("", 1));
    assert_eq!(manifest.parameters.iter().map(|parameter| &parameter.code).collect::<Vec<_>>(), ["x"]);
}

#[test]
fn mends_unclosed_tags_with_a_warning() {
    let second = parameter("int", "2");
    for (first, place) in [
        ("<parameter><value>1<code>x</code></parameter>", "<value>1"),
        ("<parameter><value>1<value><code>x</code></parameter>", "<value>1"),
        ("<parameter><value>1</vaule><code>x</code></parameter>", "<value>1"),
        ("<parameter><value>1</value><code>x</code>", "<parameter><value>1"),
        ("<parameter><value>1</value><code>x</code><parameter>", "<parameter><value>1"),
    ] {
        let manifest = warned(&format!("{first}{second}"), "never closed", place);
        assert_eq!(values(manifest), [Literal::Int(1), Literal::Int(2)], "{first}");
    }
    warned("<code>x</code></parameter>", "no `<parameter>` is open", "</parameter>");
    warned("</effect><parameter/>", "after the end", "<parameter/>");
    assert!(try_load("<effect><name>A</name>").1.unwrap().warnings[0].message().contains("never closed"));
}

#[test]
fn source_code_keeps_its_text_and_its_lines() {
    let code = "Texture[0] = <Sprite>;\nbool b = x<y && y>z;";
    for written in [code.to_owned(), format!("<![CDATA[{code}]]>"), quick_xml::escape::escape(code).into_owned()] {
        assert_eq!(
            clean(&format!("\n<SourceCode>\n{written}\n</SourceCode>")).source_code,
            Some(format!("\n\n{code}"))
        );
    }
}

#[test]
fn refuses_what_is_no_manifest() {
    for (text, words) in [
        ("", "not an effect's manifest"),
        ("<html><effect/></html>", "not an effect's manifest"),
        ("<effect><!-- </effect>", "`<!--` hides the rest"),
        ("<effect><sourcecode><![CDATA[</sourcecode></effect>", "`<![CDATA[` hides the rest"),
    ] {
        assert!(try_load(text).1.unwrap_err().message().contains(words), "{text}");
    }
}

#[test]
fn long_runs_of_one_fault_give_few_warnings() {
    for piece in ["<a>", "<", "&", "<name>x", "<parameter><code>x", "</sampler>", "<parameter/><sampler/>"] {
        let manifest = try_load(&format!("<effect><name>{}", piece.repeat(2_000))).1.unwrap();
        assert!((1..=51).contains(&manifest.warnings.len()), "{piece}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    /// Whatever is inside the root, the repair gives XML that serde takes.
    #[test]
    fn any_mixture_of_tags_loads(
        inside in "(</?(parameter|sampler|name|code|type|value|min|index|sourcecode|a)/?>|[<>&;#/,1é\0 ]|&#[0-9];|]]>){0,60}"
    ) {
        let (sources, manifest) = try_load(&format!("<effect>{inside}"));
        for warning in manifest.unwrap().warnings {
            prop_assert!(sources.warning(warning).to_string().starts_with("warning"));
        }
    }
}
