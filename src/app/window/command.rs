//! Writes a recipe as the `madfx apply` command that gives its result.

use std::io;
use std::path::{self, Path, PathBuf};

use madfx::Effect;

use super::document::takes_image;
use super::recipe::{Picture, Recipe};
use crate::app::paths::names_built_in;
use crate::app::preset::ApiName;
use crate::app::samples;
use crate::app::value_text::Color;
use crate::app::write::write_whole;

/// Gives the built-in pictures files, so that a command can name them. The files outlive the window.
#[derive(Default)]
pub struct Samples {
    folder: Option<PathBuf>,
}

impl Samples {
    fn path(&mut self, picture: Picture) -> io::Result<PathBuf> {
        let (name, bytes) = match picture {
            Picture::File(path) => return Ok(path),
            Picture::Scene => ("scene.png", samples::SCENE),
            Picture::Sprite => ("sprite.png", samples::SPRITE),
        };
        let folder = match self.folder.take().filter(|folder| folder.is_dir()) {
            Some(folder) => folder,
            None => tempfile::Builder::new().prefix("madfx-").tempdir()?.keep(),
        };
        let path = self.folder.insert(folder).join(name);
        write_whole(&path, bytes).map(|()| path)
    }
}

/// The command that writes `recipe`'s result to `stem` with some extension. It works from any folder.
///
/// # Errors
/// If a sample's file cannot be written.
pub fn apply(recipe: &Recipe, effect: &Effect, stem: &str, samples: &mut Samples) -> io::Result<String> {
    let (tuning, loading) = (&recipe.tuning, &recipe.tuning.loading);
    let named = recipe.effect.as_deref().unwrap_or(Path::new(""));
    let is_built_in = !named.is_file() && names_built_in(named);
    let named = if is_built_in { named.display().to_string() } else { absolute(named) };
    let mut words = vec!["madfx".into(), "apply".into(), named, absolute(&samples.path(recipe.source())?)];
    let mut flag = |name: &str, value: String| match value.starts_with('-') {
        true => words.push(format!("{name}={value}")),
        false => words.extend([name.to_owned(), value]),
    };

    flag("-o", format!("{stem}.{}", if tuning.animation.is_some() { "gif" } else { "png" }));
    if let Some(api) = loading.api {
        flag("--api", ApiName::from(api).to_string());
    }
    loading.entry.iter().for_each(|entry| flag("--entry", entry.clone()));
    loading.defines.iter().for_each(|(name, value)| flag("--define", format!("{name}={value}")));
    loading.include_folders.iter().for_each(|folder| flag("--include", absolute(folder)));
    tuning.technique.iter().for_each(|technique| flag("--technique", technique.clone()));
    let is_animated = |name: &String| tuning.animation.as_ref().is_some_and(|animation| animation.name == *name);
    for (name, text) in tuning.values.iter().filter(|(name, _)| !is_animated(name)) {
        let is_path = !text.is_empty() && takes_image(effect, name);
        flag("--set", format!("{name}={}", if is_path { absolute(Path::new(text)) } else { text.clone() }));
    }
    if let Some(animation) = &tuning.animation {
        flag("--animate", format!("{}={}:{}", animation.name, animation.from, animation.to));
        flag("--frames", animation.frames.to_string());
        flag("--fps", animation.fps.to_string());
    }
    if recipe.tint != Recipe::NO_TINT {
        flag("--tint", Color(recipe.tint).into());
    }
    if let Some(background) = recipe.behind() {
        flag("--background", absolute(&samples.path(background)?));
    }
    if let Some((x, y)) = recipe.placement() {
        flag("--at", format!("{x},{y}"));
    }
    let switches =
        [(recipe.is_scene, "--composite"), (recipe.smooth, "--smooth"), (loading.premultiplied, "--premultiplied")];
    words.extend(switches.into_iter().filter(|(is_on, _)| *is_on).map(|(_, name)| name.to_owned()));

    let quote = if cfg!(windows) { quote_for_windows } else { quote_for_unix };
    let words: Option<Vec<_>> = words.iter().map(|word| quote(word)).collect();
    let unsafe_word = || io::Error::other("a name has characters that a shell would act on; save a preset instead");
    Ok(words.ok_or_else(unsafe_word)?.join(" "))
}

fn absolute(path: &Path) -> String {
    path::absolute(path).as_deref().unwrap_or(path).display().to_string()
}

/// zsh reads a word that starts with `=` as the name of a program.
fn is_plain(word: &str) -> bool {
    let is_inert = |c: char| c.is_ascii_alphanumeric() || "-_=:./".contains(c);
    !word.is_empty() && !word.starts_with('=') && word.chars().all(is_inert)
}

/// Whether some shell acts on `c` even between double quotes. PowerShell takes curly quotes for straight ones.
fn acts_in_double_quotes(c: char) -> bool {
    c.is_control() || "\"“”„$`!".contains(c)
}

/// Parameters' names come from strangers' manifests, and must not become commands when they are pasted.
///
/// bash, elvish, fish, PowerShell and zsh have no escape in common, so a word that would need one is refused.
fn quote_for_unix(word: &str) -> Option<String> {
    // Between single quotes, fish lets a backslash escape a backslash or the closing quote.
    let has_escape = word.contains(r"\\") || word.ends_with('\\');
    match word {
        _ if is_plain(word) => Some(word.to_owned()),
        _ if !has_escape && !word.contains(|c: char| c.is_control() || "'‘’‚‛".contains(c)) => {
            Some(format!("'{word}'"))
        }
        _ if !word.contains(|c| acts_in_double_quotes(c) || c == '\\') => Some(format!("\"{word}\"")),
        _ => None,
    }
}

/// Double quotes suit cmd, PowerShell and Git's bash, but there is no escape within them that all know.
fn quote_for_windows(word: &str) -> Option<String> {
    match word {
        _ if is_plain(word) => Some(word.to_owned()),
        _ if word.contains(|c| acts_in_double_quotes(c) || c == '%') => None,
        // A backslash would escape the closing quote.
        _ => Some(format!("\"{word}{}\"", if word.ends_with('\\') { "." } else { "" })),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_quoted_for_windows_or_refused() {
        assert_eq!(quote_for_windows(r"C:\fx\Glow.fx").unwrap(), r#""C:\fx\Glow.fx""#);
        assert_eq!(quote_for_windows(r"C:\my fx\").unwrap(), r#""C:\my fx\.""#);
        assert_eq!(quote_for_windows("size=1,2").unwrap(), r#""size=1,2""#);
        assert_eq!(["a$(b)", "%PATH%", "!!", "a”;b"].map(quote_for_windows), [const { None }; 4]);
    }

    #[test]
    fn curly_quotes_cannot_end_a_word_in_powershell() {
        assert_eq!(["a’;b", "a”;b"].map(|word| quote_for_unix(word).unwrap()), ["\"a’;b\"", "'a”;b'"]);
        assert_eq!(["a’”;b", "a\nb"].map(quote_for_unix), [None, None]);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn words_reach_the_program_as_they_are_in_each_shell() {
        let marks = || r#"\'"$`!;&|#*?~=%,(){}[]<> a"#.chars();
        let triples =
            marks().flat_map(|a| marks().flat_map(move |b| r"\'a".chars().map(move |c| format!("{a}{b}{c}"))));
        let usual = ["size=0.5,2", "c[0]=1", "/home/o'neil/my fx/a.fx", "/fx/wow!.fx", r"a\b", "=ls"].map(String::from);
        assert!(usual.iter().all(|word| quote_for_unix(word).is_some()));
        let (words, quoted): (Vec<_>, Vec<_>) =
            triples.chain(usual).filter_map(|word| quote_for_unix(&word).map(|quoted| (word, quoted))).unzip();
        let folder = tempfile::tempdir().unwrap();
        for shell in ["sh", "bash", "fish", "zsh"] {
            let mut command = std::process::Command::new(shell);
            command.args(["-c", &format!(r"printf '%s\n' {}", quoted.join(" "))]).current_dir(&folder);
            let output = command.env("HOME", folder.path()).output().expect("scripts/test installs the shells");
            assert_eq!(String::from_utf8(output.stdout).unwrap().lines().collect::<Vec<_>>(), words, "{shell}");
        }
    }
}
