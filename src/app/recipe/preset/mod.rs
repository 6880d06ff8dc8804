//! Preset files, which hold a recipe without its input. docs/presets.md has the format.

mod paths;
pub mod reshade;
mod stored;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use self::stored::Preset;
use super::{Recipe, Step};
use crate::app::failure::Failure;
use crate::app::paths::{has_extension, relative, resolved};
use crate::app::write::write_whole;

pub const EXTENSION: &str = "json";

/// The preset size limit.
const MOST_BYTES: usize = 16 << 20;

const LONE_BACKSLASH: &str = r"JSON needs each backslash twice, as in `fx\\Glow.fx`; a forward slash also works";

/// The paths in the file are from its folder, and those in the recipe are from the working folder.
pub fn open(path: &Path) -> Result<Recipe, Failure> {
    // ReShade's own presets are effects, but people will give them here too.
    if has_extension(path, reshade::EXTENSION) {
        return Ok(Recipe::of(vec![Step::of(path)]));
    }
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|error| Failure::io("read", path, &error))?;
    let unreadable = |reason| Failure::cannot("read the preset", path, reason);
    let mut recipe = parse(&bytes).map_err(unreadable)?;
    recipe.check_length().and_then(|()| paths::refuse_remote(&recipe)).map_err(unreadable)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    paths::change(&mut recipe, |written| folder.join(written.to_string_lossy().replace('\\', "/")));
    paths::refuse_escaped(&recipe).map_err(unreadable)?;
    Ok(recipe)
}

/// Writes the file whole or not at all. It holds no image and no animation, and cannot name a sample.
pub fn save(recipe: &Recipe, path: &Path) -> Result<(), Failure> {
    let (mut recipe, file) = (Recipe { image: None, ..recipe.clone() }, resolved(path));
    paths::change(&mut recipe, |target| relative(&resolved(target), file.parent().unwrap_or(&file)));
    paths::refuse_remote(&recipe).map_err(|reason| Failure::cannot("write", path, reason))?;
    let text = serde_json::to_string_pretty(&Preset::from(recipe));
    let text = text.map_err(|error| Failure::cannot("write", path, error))?;
    write_whole(path, (text + "\n").as_bytes()).map_err(|error| Failure::io("write", path, &error))
}

fn parse(bytes: &[u8]) -> Result<Recipe, String> {
    if bytes.len() > MOST_BYTES {
        return Err(format!("it is past the preset size limit of {MOST_BYTES} bytes"));
    }
    // JSON starts with ASCII, which shows UTF-16 even without the byte-order mark that `decode` follows.
    let encoding = match bytes {
        [0, ..] => encoding_rs::UTF_16BE,
        [_, 0, ..] => encoding_rs::UTF_16LE,
        _ => encoding_rs::UTF_8,
    };
    let (text, _, is_malformed) = encoding.decode(bytes);
    if is_malformed {
        return Err("it is not UTF-8 text".into());
    }
    stored::read(&text).map_err(|error| {
        // A backslash before a closing quote is noticed only at the start of the next line.
        let mut lines = text.lines().take(error.line()).skip(error.line().saturating_sub(2));
        let has_backslash = lines.any(|line| line.replace(r"\\", "").contains('\\'));
        if has_backslash && !error.is_data() { format!("{error}. {LONE_BACKSLASH}") } else { error.to_string() }
    })
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::app::recipe::{ApiName, Picture};

    const VERSION_1: &str = include_str!("../../../../tests/cli/fixtures/version-1.json");
    const VERSION_2: &str = include_str!("../../../../tests/cli/fixtures/version-2.json");

    fn written(recipe: Recipe) -> serde_json::Value {
        serde_json::to_value(Preset::from(recipe)).unwrap()
    }

    #[test]
    fn version_1_opens_whole() {
        let recipe = parse(VERSION_1.as_bytes()).unwrap();
        assert_eq!((recipe.steps[0].api, recipe.at), (Some(ApiName::D3d9), Some((1, 0))));
        // Version 2 has the same fields, with the effect's own one level down.
        let serde_json::Value::Object(mut fields) = written(recipe) else { panic!() };
        let effects = fields.remove("effects").unwrap();
        fields.extend(effects[0].as_object().unwrap().clone());
        fields.insert("madfx_preset".into(), 1.into());
        assert_eq!(fields, serde_json::from_str(VERSION_1).unwrap());
    }

    #[test]
    fn version_2_is_written_as_it_is_read() {
        assert_eq!(written(parse(VERSION_2.as_bytes()).unwrap()), VERSION_2.parse::<serde_json::Value>().unwrap());
    }

    #[test]
    fn saves_paths_from_its_own_folder() {
        let folder = tempfile::tempdir().unwrap();
        let (root, path) = (resolved(folder.path()), folder.path().join("presets/glow.json"));
        fs::create_dir(root.join("presets")).unwrap();
        let hosted = |host: &str| Step { host: Some(host.into()), ..Step::of("sepia") };
        let mut recipe = Recipe::of(vec![hosted("sas"), hosted(root.join("presets/engine").to_str().unwrap())]);
        recipe.depth = Some(Picture::File(root.join("art/far.png")));
        save(&recipe, &path).unwrap();

        let stored = parse(&fs::read(&path).unwrap()).unwrap();
        assert_eq!(stored.steps, [hosted("sas"), hosted("./engine")]);
        assert_eq!(stored.depth, Some(Picture::File("../art/far.png".into())));
        assert_eq!(resolved(open(&path).unwrap().depth.unwrap().path().unwrap()), root.join("art/far.png"));
    }
}
