//! Writes a manifest again as well-formed XML.
//!
//! The result has lower-case names, only the tags of [`document`], no tag twice and no empty field, and is three
//! levels deep whatever the input. Each element says in `start` and `end` where in the file it came from.

use std::collections::HashMap;
use std::ops::Range;

use super::document::{self, Role, Schema};
use super::scan::{self, Form, Tag, Token, TokenKind};
use super::warnings::Warnings;
use crate::source::limits;
use crate::source::{Fallible, Fault, FileId, Span};

pub(super) fn repair(text: &str, file: FileId, warnings: &mut Warnings) -> Fallible<String> {
    let tokens = scan::scan(text, file)?;
    let root = find_root(&tokens, file)?;
    let opens_parameter = |tag: &Tag| &*tag.name == "parameter" && tag.form != Form::Close;
    let mut parameters = tokens.iter().filter(|token| token.tag().is_some_and(opens_parameter));
    if let Some(excess) = parameters.nth(limits::PARAMETERS.most) {
        return Err(Fault::past_limit(Span::new(file, excess.range.clone()), "this parameter", limits::PARAMETERS));
    }
    let repairer = Repairer {
        text,
        file,
        tokens: &tokens,
        partners: find_partners(&tokens),
        effect: Group::new("effect", document::EFFECT, tokens[root].range.clone()),
        open: Vec::new(),
        finished: String::new(),
        warnings,
    };
    Ok(repairer.run(root))
}

fn find_root(tokens: &[Token], file: FileId) -> Fallible<usize> {
    let mut tags = tokens.iter().enumerate().filter_map(|(index, token)| Some((index, token.tag()?)));
    match tags.next() {
        Some((index, tag)) if &*tag.name == "effect" && tag.form != Form::Close => Ok(index),
        first => {
            let range = first.map_or(0..0, |(index, _)| tokens[index].range.clone());
            Err(Fault::new(Span::new(file, range), "this is not an effect's manifest")
                .help("a manifest starts with `<effect>` and ends with `</effect>`"))
        }
    }
}

/// For each opening tag, the closing tag of the same name, if that comes before the surrounding group ends.
fn find_partners(tokens: &[Token]) -> Vec<Option<usize>> {
    let mut partners = vec![None; tokens.len()];
    let mut closers = HashMap::new();
    let mut group_end = tokens.len();
    for (index, token) in tokens.iter().enumerate().rev() {
        let Some(Tag { name, form, .. }) = token.tag() else { continue };
        match form {
            Form::Close if matches!(&**name, "effect" | "parameter" | "sampler") => group_end = index,
            Form::Close => drop(closers.insert(name, index)),
            Form::Open => partners[index] = closers.remove(name).filter(|&closer| closer < group_end),
            Form::Empty => {}
        }
    }
    partners
}

/// An element that holds fields: the effect, a parameter or a sampler.
struct Group {
    name: &'static str,
    schema: Schema,
    tag: Range<usize>,
    fields: Vec<Field>,
    /// Unknown tags, each with the setting that it is one slip away from.
    slips: Vec<(Range<usize>, &'static str)>,
}

struct Field {
    name: &'static str,
    text: String,
    range: Range<usize>,
}

impl Group {
    fn new(name: &'static str, schema: Schema, tag: Range<usize>) -> Self {
        Self { name, schema, tag, fields: Vec::new(), slips: Vec::new() }
    }

    /// The tag of consequence that `unknown` may be a misspelling of.
    fn near_miss(&self, unknown: &str) -> Option<&'static str> {
        let settings = self.schema.iter().filter(|(_, role)| *role == Role::Setting).map(|(name, _)| *name);
        let is_near =
            |known: &&str| known.len().abs_diff(unknown.len()) <= 1 && strsim::osa_distance(known, unknown) == 1;
        // The third axis is a real state of Direct3D, though not of manifests.
        settings.chain(["parameter", "sampler"]).find(is_near).filter(|_| unknown != "addressw")
    }

    fn has(&self, name: &str) -> bool {
        let is_code = |name| matches!(name, "code" | "variable");
        self.fields.iter().any(|field| field.name == name || is_code(field.name) && is_code(name))
    }
}

struct Repairer<'a> {
    text: &'a str,
    file: FileId,
    tokens: &'a [Token],
    partners: Vec<Option<usize>>,
    effect: Group,
    /// At most a parameter and a sampler, the innermost last.
    open: Vec<Group>,
    /// The XML of the parameters and samplers so far.
    finished: String,
    warnings: &'a mut Warnings,
}

impl Repairer<'_> {
    fn run(mut self, root: usize) -> String {
        let is_empty = self.tokens[root].tag().is_some_and(|tag| tag.form == Form::Empty);
        let end = if is_empty { Some(root) } else { self.contents(root + 1) };
        self.abandon_from(0);
        match end {
            Some(end) => {
                if let Some(stray) = self.tokens[end + 1..].iter().find(|token| token.tag().is_some()) {
                    self.warn(&stray.range, "this is after the end of `<effect>`, so it is ignored", None);
                }
            }
            None => {
                let help = "the file may be cut short; it should end with `</effect>`";
                self.warn(&self.effect.tag.clone(), "`<effect>` is never closed", Some(help));
            }
        }
        write_group(&self.effect, &self.finished, self.file, self.warnings)
    }

    /// Reads from the token at `index` to `</effect>`, and says where that is.
    fn contents(&mut self, mut index: usize) -> Option<usize> {
        let tokens = self.tokens;
        loop {
            let token = tokens.get(index)?;
            if let Some(tag) = token.tag() {
                match (&*tag.name, tag.form) {
                    ("effect", Form::Close) => return Some(index),
                    ("parameter", _) => {
                        self.group_tag(Group::new("parameter", document::PARAMETER, token.range.clone()), tag)
                    }
                    ("sampler", _) => {
                        self.group_tag(Group::new("sampler", document::SAMPLER, token.range.clone()), tag)
                    }
                    (_, Form::Open) => index = self.element(index, &tag.name),
                    (_, Form::Close | Form::Empty) => {}
                }
            }
            index += 1;
        }
    }

    fn group_tag(&mut self, group: Group, tag: &Tag) {
        let name = group.name;
        let depth = self.open.iter().position(|open| open.name == name);
        if tag.has_attributes {
            let help = "write each as a tag of its own, such as `<value>1</value>`";
            self.warn(&group.tag, format!("the attributes of `<{name}>` are ignored"), Some(help));
        }
        match (tag.form, depth) {
            (Form::Close, Some(depth)) => {
                self.abandon_from(depth + 1);
                if let Some(closed) = self.open.pop() {
                    self.finish(&closed);
                }
            }
            (Form::Close, None) => self.warn(&group.tag, format!("no `<{name}>` is open here"), None),
            (Form::Open, _) => {
                self.abandon_from(depth.unwrap_or(self.open.len()));
                self.open.push(group);
            }
            (Form::Empty, _) => self.finish(&group),
        }
    }

    /// Ends the groups from `depth` inwards, which lack their closing tags.
    fn abandon_from(&mut self, depth: usize) {
        // An empty one is a closing tag without its slash, and the group before it has had the warning.
        for group in self.open.split_off(depth).iter().filter(|group| !group.fields.is_empty()) {
            self.warn_unclosed(&group.tag, group.name);
            self.finish(group);
        }
    }

    fn finish(&mut self, group: &Group) {
        self.finished += &write_group(group, "", self.file, self.warnings);
    }

    /// Reads the element that opens at `index`, and gives the index of its last token.
    fn element(&mut self, index: usize, name: &str) -> usize {
        let tokens = self.tokens;
        let partner = self.partners[index];
        let group = self.open.last_mut().unwrap_or(&mut self.effect);
        let Some(&(name, role)) = group.schema.iter().find(|(known, _)| *known == name) else {
            // An unknown element round parameters has no partner, so they are still found.
            if let Some(known) = group.near_miss(name).filter(|_| partner.is_some()) {
                group.slips.push((tokens[index].range.clone(), known));
            }
            return partner.unwrap_or(index);
        };
        let next_tag = || (index + 1..tokens.len()).find(|&next| tokens[next].tag().is_some()).unwrap_or(tokens.len());
        let end = partner.unwrap_or_else(next_tag);
        if let Some(field) = self.field(name, &tokens[index + 1..end]) {
            if partner.is_none() {
                self.warn_unclosed(&tokens[index].range, name);
            }
            self.add(field, role);
        }
        partner.unwrap_or(end - 1)
    }

    /// Joins `tokens` into one text, unless they are blank. A tag among them is text, as in `Texture = <Sprite>`.
    fn field(&self, name: &'static str, tokens: &[Token]) -> Option<Field> {
        let written = |token: &Token| &self.text[token.range.clone()];
        let mut filled = tokens.iter().filter(|token| !written(token).trim().is_empty());
        let first = filled.next()?;
        let last = filled.next_back().unwrap_or(first);
        let range =
            first.range.end - written(first).trim_start().len()..last.range.start + written(last).trim_end().len();
        let plain = |token: &Token| match token.kind {
            TokenKind::Text | TokenKind::Tag(_) => scan::unescape(written(token)),
            TokenKind::Verbatim => written(token).to_owned(),
        };
        let text = tokens.iter().map(plain).collect::<String>().trim().to_owned();
        (!text.is_empty()).then_some(Field { name, text, range })
    }

    fn add(&mut self, field: Field, role: Role) {
        let fields = &mut self.open.last_mut().unwrap_or(&mut self.effect).fields;
        let Some(earlier) = fields.iter_mut().find(|earlier| earlier.name == field.name) else {
            return fields.push(field);
        };
        if role == Role::Prose || earlier.text.eq_ignore_ascii_case(&field.text) {
            return;
        }
        let (name, range) = (field.name, field.range.clone());
        let mut outcome = "this one is ignored";
        if role == Role::Setting {
            (*earlier, outcome) = (field, "this later one is used");
        }
        let help = if name == "min" { "did you mean `<max>`?" } else { "remove one of them" };
        self.warn(&range, format!("`<{name}>` is given twice with different values; {outcome}"), Some(help));
    }

    fn warn_unclosed(&mut self, tag: &Range<usize>, name: &str) {
        self.warn(tag, format!("`<{name}>` is never closed"), Some(&format!("end it with `</{name}>`")));
    }

    fn warn(&mut self, range: &Range<usize>, message: impl Into<String>, help: Option<&str>) {
        let warning = Fault::new(Span::new(self.file, range.clone()), message);
        self.warnings.push(help.into_iter().fold(warning, Fault::help));
    }
}

/// The XML of `group`, with `children` after its fields. Only now is it known which slips left a setting out.
fn write_group(group: &Group, children: &str, file: FileId, warnings: &mut Warnings) -> String {
    for (tag, known) in group.slips.iter().filter(|(_, known)| !group.has(known)) {
        let warning = Fault::new(Span::new(file, tag.clone()), "this tag is unknown, so it is ignored");
        warnings.push(warning.help(format!("did you mean `<{known}>`?")));
    }
    let element = |name: &str, Range { start, end }: &Range<usize>, inside: &str| {
        format!(r#"<{name} start="{start}" end="{end}">{inside}</{name}>"#)
    };
    let field = |field: &Field| element(field.name, &field.range, &quick_xml::escape::escape(&field.text));
    element(group.name, &group.tag, &(group.fields.iter().map(field).collect::<String>() + children))
}
