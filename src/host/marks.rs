//! What an effect's text shows of its host. It is read before the preprocessor runs, as that needs the host's macros.

use std::fmt;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::front::lexer::{Syntax, tokenize};
use crate::front::{Token, TokenKind};
use crate::source::{FileId, Files, decode, limits};

/// One thing that a source may have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Clue {
    /// Any name, in this case.
    Name(String),
    /// This and the next two match in any case.
    Semantic(String),
    Include(String),
    /// A global with this register, and with no value.
    Register(String),
    Technique(String),
    /// `PixelShader = Name;`
    ShaderByName,
    /// No such name.
    Lacks(String),
}

/// An effect's source with everything that it includes.
#[derive(Debug, Default)]
pub(crate) struct Evidence {
    clues: FxHashSet<Clue>,
    /// Whether the file has nothing but white space.
    pub(super) is_blank: bool,
}

impl Evidence {
    /// An include that is missing or unreadable is passed over, and left for the preprocessor to report.
    pub fn gather(path: &Path, text: &str, files: &Files, include_folders: &[PathBuf]) -> Self {
        let mut evidence = Self { clues: FxHashSet::default(), is_blank: text.trim().is_empty() };
        let (mut pending, mut seen, mut bytes) = (vec![(path.to_owned(), text.to_owned())], FxHashSet::default(), 0);
        while let Some((includer, text)) = pending.pop() {
            let tokens = tokenize(&text, FileId::default(), Syntax::Hlsl).unwrap_or_default();
            for written in evidence.read(&tokens) {
                let folders = [includer.parent(), path.parent()].into_iter().flatten();
                let found =
                    files.find_for_effect(folders.chain(include_folders.iter().map(PathBuf::as_path)), &written);
                let is_new =
                    |found: &PathBuf| !limits::SOURCE_SIZE.is_passed_by(bytes) && seen.insert(files.identity(found));
                let Some(found) = found.ok().flatten().filter(is_new) else { continue };
                let content = files.read(&found, limits::SOURCE_SIZE).unwrap_or_default();
                bytes += content.len();
                pending.push((found, decode(&content)));
            }
        }
        evidence
    }

    /// Returns the paths that the tokens include for the first time.
    fn read(&mut self, tokens: &[Token]) -> Vec<String> {
        let mut includes = Vec::new();
        let names: FxHashSet<_> =
            tokens.iter().filter(|token| token.kind == TokenKind::Name).map(|token| &*token.text).collect();
        self.clues.extend(names.into_iter().map(|name| Clue::Name(name.to_owned())));
        for rest in (0..tokens.len()).map(|start| &tokens[start..]) {
            match rest {
                [hash, word, operand @ ..] if hash.is("#") && word.is("include") => {
                    let line = operand.iter().take_while(|token| !token.starts_line);
                    let written: String =
                        line.map(Token::unquoted).filter(|part| !matches!(*part, "<" | ">")).collect();
                    let name = written.rsplit(['/', '\\']).next().unwrap_or_default();
                    includes.extend(self.clues.insert(Clue::Include(name.to_lowercase())).then_some(written));
                }
                [word, _, register, _, end, ..] if word.is("register") && end.is(";") => {
                    self.clues.insert(Clue::Register(register.text.to_ascii_lowercase()));
                }
                [state, equals, name, end, ..]
                    if (state.is("PixelShader") || state.is("ComputeShader"))
                        && equals.is("=")
                        && name.kind == TokenKind::Name
                        && !name.is_caseless("null")
                        && [";", "::", "<", "##"].iter().any(|symbol| end.is(symbol)) =>
                {
                    self.clues.insert(Clue::ShaderByName);
                }
                [colon, name, ..] if colon.is(":") && name.kind == TokenKind::Name => {
                    self.clues.insert(Clue::Semantic(name.text.to_ascii_lowercase()));
                }
                [word, name, ..] if word.is_caseless("technique") => {
                    self.clues.extend([Clue::Technique(name.text.to_string()), Clue::Name("technique".into())]);
                }
                _ => {}
            }
        }
        includes
    }

    fn has(&self, clue: &Clue) -> bool {
        match clue {
            Clue::Lacks(name) => !self.clues.contains(&Clue::Name(name.clone())),
            Clue::Semantic(text) => self.clues.contains(&Clue::Semantic(text.to_ascii_lowercase())),
            Clue::Include(text) => self.clues.contains(&Clue::Include(text.to_lowercase())),
            Clue::Register(text) => self.clues.contains(&Clue::Register(text.to_ascii_lowercase())),
            _ => self.clues.contains(clue),
        }
    }

    /// The reason to give, if the source has every clue of a mark.
    pub(super) fn shows(&self, mark: &[Clue]) -> Option<String> {
        mark.iter().all(|clue| self.has(clue)).then(|| format!("it has {}", in_words(mark)))
    }
}

pub(super) fn in_words(mark: &[Clue]) -> String {
    mark.iter().map(Clue::to_string).collect::<Vec<_>>().join(" and ")
}

impl fmt::Display for Clue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, "`{name}`"),
            Self::Semantic(name) => write!(f, "the semantic `{name}`"),
            Self::Include(name) => write!(f, "an include of `{name}`"),
            Self::Register(name) => write!(f, "a global at `{name}` with no value"),
            Self::Technique(name) => write!(f, "the technique `{name}`"),
            Self::ShaderByName => write!(f, "a pass that names a function as its shader"),
            Self::Lacks(name) => write!(f, "no `{name}`"),
        }
    }
}
