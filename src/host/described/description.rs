//! What a host's XML description says; docs/host-descriptions.md has the format.

use std::ops::Range;

use super::xml::{self, Element};
use crate::frame::{Alpha, Format};
use crate::front::hlsl::{Global, Scalar};
use crate::host::marks::Clue;
use crate::host::value::Register;
use crate::host::{Feed, Hold};
use crate::source::{Fallible, Fault};

/// The newest version of the format.
const VERSION: &str = "1";

#[derive(Clone, Debug)]
pub(super) struct Description {
    pub name: String,
    pub title: String,
    /// Any one of them will do.
    pub marks: Vec<Vec<Clue>>,
    pub defines: Vec<(String, String)>,
    pub entries: Vec<String>,
    /// The HLSL in the file. What refers to a piece counts the inherited ones, and then its place here.
    pub pieces: Vec<Piece>,
    /// How many pieces the host that it extends has.
    pub inherited_pieces: usize,
    pub values: Vec<Value>,
    pub textures: Vec<(Names, Feed)>,
    /// The feed of the first texture variable that nothing else fills.
    pub first_texture: Option<Feed>,
    pub stages: Vec<(u8, Feed, Hold)>,
    /// The annotations that name a texture's file, and the folders to look in, from the effect's.
    pub file_annotations: Vec<String>,
    pub folders: Vec<String>,
    pub states: Vec<usize>,
    pub positions: Option<usize>,
    pub coordinates: Vec<(u8, usize)>,
    pub diffuse: Option<usize>,
    pub sequence: Sequence,
    pub output: Output,
}

/// An expression, or the body of a pass.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    /// From the start of its opening tag.
    pub start: usize,
    pub content: Range<usize>,
    pub is_states: bool,
}

/// Which globals something is for.
#[derive(Clone, Debug)]
pub(super) struct Names {
    names: Vec<String>,
    semantics: Vec<String>,
    in_any_case: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Value {
    pub names: Names,
    /// With the type of each component, for compiled shaders.
    pub register: Option<(Register, Vec<Scalar>)>,
    /// Whether it is only the default of a parameter.
    pub is_parameter: bool,
    pub piece: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sequence {
    /// The technique to begin with, if the effect has it.
    pub technique: Option<String>,
    /// Whether those with its name and 2, 3 and so on follow it.
    pub is_numbered: bool,
    pub draws_first_pass_only: bool,
    pub carries_states: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Output {
    pub alpha: Alpha,
    pub format: Format,
    pub starts_as_source: bool,
    pub scales: bool,
}

impl Names {
    fn of(element: &Element) -> Fallible<Self> {
        let in_any_case = element.choice("case", &[("any", true), ("exact", false)])?.unwrap_or(false);
        Ok(Self { names: element.list("name").collect(), semantics: element.list("semantic").collect(), in_any_case })
    }

    fn is_empty(&self) -> bool {
        self.names.is_empty() && self.semantics.is_empty()
    }

    pub fn fit(&self, global: &Global) -> bool {
        let is_named =
            |name: &String| *name == global.name || self.in_any_case && name.eq_ignore_ascii_case(&global.name);
        self.names.iter().any(is_named) || self.semantics.iter().any(|semantic| global.has_semantic(semantic))
    }
}

impl Description {
    /// `base` is that of the host which it extends.
    pub fn read(root: &Element, text: &str, base: Option<&Self>) -> Fallible<Self> {
        if root.name != "host" {
            return Err(Fault::new(root.span, format!("expected `<host>`, but found `<{}>`", root.name)));
        }
        let version = root.need("version")?;
        if version != VERSION {
            return Err(Fault::new(
                root.span,
                format!("this description is of version {version}, and this madfx reads version {VERSION}"),
            ));
        }
        let name = root.allow(&["version", "name", "title", "extends"])?.need("name")?;
        let mut description = Self {
            name: name.to_owned(),
            title: root.get("title").unwrap_or(name).to_owned(),
            marks: Vec::new(),
            pieces: Vec::new(),
            inherited_pieces: base.map_or(0, |base| base.inherited_pieces + base.pieces.len()),
            ..base.cloned().unwrap_or_else(Self::blank)
        };
        root.children.iter().try_for_each(|element| description.add(element, text))?;
        // In these lists the first entry that fits counts, so its own go before the inherited ones.
        if let Some(base) = base {
            description.entries.rotate_left(base.entries.len());
            description.values.rotate_left(base.values.len());
            description.textures.rotate_left(base.textures.len());
            description.stages.rotate_left(base.stages.len());
        }
        Ok(description)
    }

    fn blank() -> Self {
        Self {
            name: String::new(),
            title: String::new(),
            marks: Vec::new(),
            defines: Vec::new(),
            entries: Vec::new(),
            pieces: Vec::new(),
            inherited_pieces: 0,
            values: Vec::new(),
            textures: Vec::new(),
            first_texture: None,
            stages: Vec::new(),
            file_annotations: Vec::new(),
            folders: Vec::new(),
            states: Vec::new(),
            positions: None,
            coordinates: Vec::new(),
            diffuse: None,
            sequence: Sequence::default(),
            output: Output { alpha: Alpha::Input, format: Format::RGBA8, starts_as_source: false, scales: false },
        }
    }

    fn add(&mut self, element: &Element, text: &str) -> Fallible<()> {
        const TAGS: [&str; 13] = [
            "mark",
            "define",
            "entry",
            "value",
            "parameter",
            "texture",
            "files",
            "states",
            "positions",
            "coordinates",
            "diffuse",
            "techniques",
            "output",
        ];
        if let Some(child) = element.children.first() {
            return Err(Fault::new(child.span, format!("no tag belongs inside `<{}>`", element.name))
                .help("write `<` in an expression as `&lt;`"));
        }
        let content = || xml::plain_text(&text[element.content.clone()]).trim().to_owned();
        match element.name.as_str() {
            "mark" => self.marks.push(mark(element)?),
            "define" => self.defines.push((element.allow(&["name"])?.need("name")?.to_owned(), content())),
            "entry" => self.entries.push(element.allow(&["name"])?.need("name")?.to_owned()),
            "value" | "parameter" => self.add_value(element)?,
            "texture" => self.add_texture(element)?,
            "files" => {
                self.file_annotations.extend(element.allow(&["annotation", "folder"])?.list("annotation"));
                // It stays relative, so that it cannot name a network share.
                self.folders.extend(element.get("folder").map(|folder| format!("./{}", folder.replace('\\', "/"))));
            }
            "states" => {
                let piece = self.piece(element.allow(&[])?);
                self.states.push(piece);
            }
            "positions" => self.positions = Some(self.piece(element.allow(&[])?)),
            "coordinates" => {
                let set = (element.allow(&["set"])?.number("set")?.unwrap_or(0), self.piece(element));
                self.coordinates.push(set);
            }
            "diffuse" => self.diffuse = Some(self.piece(element.allow(&[])?)),
            "techniques" => self.sequence = sequence(element)?,
            "output" => self.output = output(element)?,
            other => {
                let fault = Fault::new(element.span, format!("a description has no tag `<{other}>`"));
                return Err(fault.help(format!("it has {}", TAGS.join(", "))).suggest(other, TAGS));
            }
        }
        Ok(())
    }

    fn piece(&mut self, element: &Element) -> usize {
        let (start, content) = (element.span.start as usize, element.content.clone());
        self.pieces.push(Piece { start, content, is_states: element.name == "states" });
        self.inherited_pieces + self.pieces.len() - 1
    }

    fn add_value(&mut self, element: &Element) -> Fallible<()> {
        let is_parameter = element.name == "parameter";
        element.allow(if is_parameter {
            &["name", "semantic", "case"]
        } else {
            &["name", "semantic", "case", "register", "types"]
        })?;
        let fault = |message: String| Fault::new(element.span, message);
        let scalar = |name: String| match name.as_str() {
            "float" => Ok(Scalar::Float),
            "int" | "uint" => Ok(Scalar::Int),
            _ => Err(fault(format!("`{name}` is not `float`, `int` or `uint`"))),
        };
        let register = |name| match Register::parse(name) {
            Some(register) => Ok((register, element.list("types").map(scalar).collect::<Fallible<_>>()?)),
            None => Err(fault(format!("`{name}` is not a register such as `c0` or `cb0[1]`"))),
        };
        let (names, register) = (Names::of(element)?, element.get("register").map(register).transpose()?);
        if names.is_empty() && register.is_none() {
            return Err(fault(format!("this `<{}>` is for nothing", element.name))
                .help("give it a `name`, `semantic` or `register`"));
        }
        let piece = self.piece(element);
        self.values.push(Value { names, register, is_parameter, piece });
        Ok(())
    }

    fn add_texture(&mut self, element: &Element) -> Fallible<()> {
        let far = element.get("far").map_or(Some(1.0), |text| text.parse().ok().filter(|far: &f32| far.is_finite()));
        let far = far.ok_or_else(|| Fault::new(element.span, "`far` must be a number"))?;
        let feeds = [
            ("source", Feed::Source),
            ("background", Feed::Background),
            ("depth", Feed::Depth(far)),
            ("output", Feed::Output),
        ];
        element.allow(&["from", "name", "semantic", "case", "first", "stage", "always", "far"])?.need("from")?;
        let feed = element.choice("from", &feeds)?.unwrap_or(Feed::Source);
        let (names, stage, is_first) = (Names::of(element)?, element.number("stage")?, element.flag("first")?);
        if names.is_empty() && stage.is_none() && !is_first {
            return Err(Fault::new(element.span, "this `<texture>` is for nothing")
                .help("give it a `name`, `semantic`, `stage` or `first`"));
        }
        let hold = if element.flag("always")? { Hold::Always } else { Hold::Otherwise };
        self.stages.extend(stage.map(|stage| (stage, feed.clone(), hold)));
        self.first_texture = is_first.then(|| feed.clone()).or(self.first_texture.take());
        self.textures.push((names, feed));
        Ok(())
    }
}

fn mark(element: &Element) -> Fallible<Vec<Clue>> {
    type Maker = fn(String) -> Clue;
    let kinds: [(_, Maker); _] = [
        ("name", Clue::Name),
        ("semantic", Clue::Semantic),
        ("technique", Clue::Technique),
        ("include", Clue::Include),
        ("register", Clue::Register),
        ("lacks", Clue::Lacks),
    ];
    element.allow(&kinds.map(|(name, _)| name))?;
    let clues: Vec<_> = kinds.into_iter().flat_map(|(name, clue)| element.list(name).map(clue)).collect();
    if clues.is_empty() { Err(Fault::new(element.span, "this `<mark>` asks for nothing")) } else { Ok(clues) }
}

fn sequence(element: &Element) -> Fallible<Sequence> {
    element.allow(&["name", "numbered", "passes", "states"])?;
    Ok(Sequence {
        technique: element.get("name").map(str::to_owned),
        is_numbered: element.flag("numbered")?,
        draws_first_pass_only: element.choice("passes", &[("all", false), ("first", true)])?.unwrap_or(false),
        carries_states: element.choice("states", &[("reset", false), ("carry", true)])?.unwrap_or(false),
    })
}

fn output(element: &Element) -> Fallible<Output> {
    element.allow(&["alpha", "format", "start", "scales"])?;
    let alphas = [
        ("input", Alpha::Input),
        ("straight", Alpha::Straight),
        ("premultiplied", Alpha::Premultiplied),
        ("opaque", Alpha::Opaque),
    ];
    let format = |name| {
        Format::of_direct3d_9(name).ok_or_else(|| {
            Fault::new(element.span, format!("`{name}` is not a format such as `A8R8G8B8` or `A16B16G16R16F`"))
        })
    };
    Ok(Output {
        alpha: element.choice("alpha", &alphas)?.unwrap_or(Alpha::Input),
        format: element.get("format").map(format).transpose()?.unwrap_or(Format::RGBA8),
        starts_as_source: element.choice("start", &[("clear", false), ("source", true)])?.unwrap_or(false),
        scales: element.flag("scales")?,
    })
}
