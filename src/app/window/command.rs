//! Writes a recipe as the `madfx apply` command that gives its result.

use std::io;
use std::path::{self, Path};

use super::scratch::Scratch;
use crate::app::paths::names_built_in;
use crate::app::recipe::{Range, Recipe, Step};
use crate::app::value_text::Color;

/// The command that writes `recipe`'s result to `stem` with some extension. It works from any folder.
///
/// The recipe must have its images apart from its other values.
///
/// # Errors
/// If it draws no effect, or a sample's file cannot be written.
pub fn apply(recipe: &Recipe, stem: &str, scratch: &mut Scratch) -> io::Result<String> {
    let steps: Vec<_> = recipe.drawn_steps().map(|(_, step)| step).collect();
    let (first, later) = steps.split_first().ok_or_else(|| io::Error::other("no effect is drawn"))?;
    let mut path_of = |picture| scratch.lasting_path(picture).map(|path| absolute(&path));
    let mut line = Line(vec!["madfx".into(), "apply".into(), effect_name(first)]);
    line.0.extend(recipe.image.as_ref().map(&mut path_of).transpose()?);
    line.flag("-o", format!("{stem}.{}", if recipe.timing.is_some() { "gif" } else { "png" }));

    let is_alike = |step: &&Step| {
        (&step.defines, &step.include_folders, step.smooth) == (&first.defines, &first.include_folders, first.smooth)
    };
    let is_separate = !later.iter().all(is_alike);
    line.own_flags(first);
    line.common_flags(first);
    for step in later {
        line.flag("--then", effect_name(step));
        line.own_flags(step);
        if is_separate {
            line.common_flags(step);
        }
    }
    line.switch("--separately", is_separate);
    line.optional("--frames", recipe.timing.map(|timing| timing.frames));
    line.optional("--fps", recipe.timing.map(|timing| timing.fps));
    line.optional("--time", Some(recipe.time).filter(|&time| time != 0.0));
    line.optional("--settle", Some(recipe.settle).filter(|&settle| settle > 1));
    line.optional("--mouse", recipe.mouse);
    line.optional("--tint", (recipe.tint != Recipe::NO_TINT).then(|| String::from(Color(recipe.tint))));
    line.optional("--depth", recipe.depth.as_ref().map(&mut path_of).transpose()?);
    line.optional("--background", recipe.background.as_ref().map(&mut path_of).transpose()?);
    line.optional("--at", recipe.at.map(|(x, y)| format!("{x},{y}")));
    line.switch("--composite", recipe.composite);

    let quote = if cfg!(windows) { quote_for_windows } else { quote_for_unix };
    let words: Option<Vec<_>> = line.0.iter().map(|word| quote(word)).collect();
    let unsafe_word = || io::Error::other("a name has characters that a shell would act on; save a preset instead");
    Ok(words.ok_or_else(unsafe_word)?.join(" "))
}

/// A command's words, before they are quoted.
struct Line(Vec<String>);

impl Line {
    fn flag(&mut self, name: &str, value: impl ToString) {
        match value.to_string() {
            value if value.starts_with('-') => self.0.push(format!("{name}={value}")),
            value => self.0.extend([name.to_owned(), value]),
        }
    }

    fn optional(&mut self, name: &str, value: Option<impl ToString>) {
        value.into_iter().for_each(|value| self.flag(name, value));
    }

    fn switch(&mut self, name: &str, is_on: bool) {
        self.0.extend(is_on.then(|| name.to_owned()));
    }

    /// Those that belong to the effect that they follow.
    fn own_flags(&mut self, step: &Step) {
        self.optional("--host", step.host_path().map(absolute).or(step.host.clone()));
        self.optional("--api", step.api);
        self.switch("--premultiplied", step.premultiplied);
        self.optional("--entry", step.entry.as_ref());
        self.optional("--technique", step.technique.as_ref());
        self.optional("--pass", step.pass.as_ref());
        self.optional("--scale", step.scale);
        let images = step.images.iter().map(|(name, path)| (name, absolute(path)));
        for (name, text) in step.values.iter().map(|(name, text)| (name, text.clone())).chain(images) {
            if step.ranges.iter().all(|range| range.name != *name) {
                self.flag("--set", format!("{name}={text}"));
            }
        }
        for Range { name, from, to } in &step.ranges {
            self.flag("--animate", format!("{name}={from}:{to}"));
        }
    }

    /// Those that go for every effect, unless the command has `--separately`.
    fn common_flags(&mut self, step: &Step) {
        step.defines.iter().for_each(|(name, value)| self.flag("--define", format!("{name}={value}")));
        step.include_folders.iter().for_each(|folder| self.flag("--include", absolute(folder)));
        self.switch("--smooth", step.smooth);
    }
}

fn effect_name(Step { effect, .. }: &Step) -> String {
    if !effect.is_file() && names_built_in(effect) { effect.display().to_string() } else { absolute(effect) }
}

/// An empty path stays empty.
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
