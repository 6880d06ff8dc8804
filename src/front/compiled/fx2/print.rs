//! Prints an effect. What Direct3D does unasked when it sets a shader becomes states of the pass.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::preshader::{self, Locals, Preshader};
use super::registers::{self, Registers, section};
use super::{Effect, Item, Link, Parameter, Pass, State, Value, read, states};
use crate::front::asm;
use crate::front::compiled::text::{Source, Term, assembly, check_length, identifier, quoted, vector};
use crate::front::compiled::variable::{Declarer, Kind, Number, Variable, initializer, unused_name};
use crate::front::effect::FIRST_VERTEX_SAMPLER;
use crate::ir::Bank;
use crate::source::{Cursor, Fallible};

pub(super) fn effect(effect: &Effect<'_>) -> Fallible<String> {
    let unused = |wanted| unused_name(wanted, effect.variables());
    let mut printer = Printer {
        effect,
        declarer: Declarer::new(unused("Struct")),
        locals: Locals { temporaries: unused("r"), table: unused("inputs"), result: unused("result") },
        prefixes: [unused("preshader"), unused("Registers")],
        functions: Source::default(),
        function_count: 0,
        shaders: FxHashMap::default(),
        work: 0,
    };
    let [mut values, mut objects, mut techniques] = <[Source; 3]>::default();
    // A sampler's states may call a preshader, which reads other parameters.
    for parameter in &effect.parameters {
        match parameter.value.variable.kind {
            Kind::Sampler(_) => printer.samplers(parameter, &mut objects)?,
            Kind::Shader(_) => objects.line(0, printer.parameter(parameter)? + "\n")?,
            _ => values.line(0, printer.parameter(parameter)?)?,
        }
    }
    for technique in &effect.techniques {
        let annotations = printer.annotations(&technique.annotations)?;
        techniques.line(0, format_args!("technique {}{annotations}\n{{", identifier(&technique.name)))?;
        technique.passes.iter().try_for_each(|pass| printer.pass(pass, &mut techniques))?;
        techniques.line(0, "}\n")?;
    }
    let parts = [printer.declarer.definitions, values.0, printer.functions.0, objects.0, techniques.0];
    let parts: Vec<_> = parts.iter().map(|part| part.trim_end()).filter(|part| !part.is_empty()).collect();
    let text = parts.join("\n\n") + "\n";
    check_length(text.len()).map(|()| text)
}

/// A shader, and what is set along with it.
struct Shader {
    listing: String,
    constants: Registers,
    /// The call of its preshader, and the registers which that fills.
    computed: Option<(String, Vec<(Bank, u16)>)>,
    samplers: Vec<(u16, String)>,
}

struct Printer<'e, 'a> {
    effect: &'e Effect<'a>,
    declarer: Declarer,
    locals: Locals,
    /// Of the names of preshaders, and of their results' types.
    prefixes: [String; 2],
    functions: Source,
    function_count: usize,
    /// By their offsets.
    shaders: FxHashMap<usize, Rc<Shader>>,
    /// The length of text that was made and perhaps not kept.
    work: usize,
}

impl<'e, 'a> Printer<'e, 'a> {
    fn charge(&mut self, length: usize) -> Fallible<()> {
        // Most of it is kept, and counts there too.
        const ALLOWANCE: usize = 4;
        self.work += length;
        check_length(self.work / ALLOWANCE)
    }

    fn parameter(&mut self, Parameter { value, annotations }: &Parameter<'a>) -> Fallible<String> {
        // A compiled effect has zeros where its source had no initialiser.
        let is_blank = value.items.iter().all(|item| matches!(item, Item::Number(_, 0)));
        let value_text = if is_blank { String::new() } else { self.initializer(value)? };
        Ok(format!("{}{}{value_text};", self.declarer.head(&value.variable), self.annotations(annotations)?))
    }

    fn initializer(&mut self, value: &Value<'a>) -> Fallible<String> {
        let mut literals = Vec::new();
        for item in &value.items {
            let data = |number| self.effect.objects.get(number).copied().filter(|data| !data.rest().is_empty());
            let literal = match item {
                Item::Number(number, word) => number.literal(*word),
                Item::Text(number) => quoted(&data(number).map(read::text).unwrap_or_default()),
                Item::Shader(number) => match data(number) {
                    Some(code) => self.shader(code)?.listing.clone(),
                    None => "NULL".into(),
                },
                Item::Texture | Item::Sampler(_) => return Ok(String::new()),
            };
            self.charge(literal.len())?;
            literals.push(literal);
        }
        Ok(initializer(&value.variable, &literals))
    }

    fn annotations(&mut self, annotations: &[Value<'a>]) -> Fallible<String> {
        let each = |it: &Value<'a>| Ok(format!("{}{}; ", self.declarer.head(&it.variable), self.initializer(it)?));
        let text = annotations.iter().map(each).collect::<Fallible<String>>()?;
        Ok(if text.is_empty() { text } else { format!(" < {text}>") })
    }

    /// Each element of an array becomes a sampler of its own, as a state cannot name an element.
    fn samplers(&mut self, Parameter { value, annotations }: &Parameter<'a>, source: &mut Source) -> Fallible<()> {
        for (element, item) in value.items.iter().enumerate() {
            let name = self.sampler_name(&value.variable, element);
            let head = self.declarer.head(&Variable { name, elements: 0, ..value.variable.clone() });
            let head = head + &self.annotations(annotations)?;
            match item {
                Item::Sampler(states) if !states.is_empty() => {
                    source.line(0, format_args!("{head} = sampler_state\n{{"))?;
                    for state in states {
                        source
                            .line(1, format_args!("{} = {};", state.name.trim_end_matches("[]"), self.value(state)?))?;
                    }
                    source.line(0, "};\n")?;
                }
                _ => source.line(0, format_args!("{head};\n"))?,
            }
        }
        Ok(())
    }

    fn sampler_name(&self, variable: &Variable, element: usize) -> String {
        let mut name = identifier(&variable.name);
        if variable.elements > 0 {
            name += &format!("_{element}");
            while self.effect.places.contains_key(&name) {
                name.push('_');
            }
        }
        name
    }

    fn pass(&mut self, pass: &Pass<'a>, source: &mut Source) -> Fallible<()> {
        source.line(1, format_args!("pass {}{}\n{{", identifier(&pass.name), self.annotations(&pass.annotations)?))?;
        for state in &pass.states {
            let assignments = match state.name.strip_suffix("Shader") {
                Some(stage) => self.shader_states(stage, state)?,
                None => self.plain_states(state)?,
            };
            assignments.iter().try_for_each(|(name, value)| source.line(2, format_args!("{name} = {value};")))?;
        }
        source.line(1, "}")
    }

    fn plain_states(&mut self, state: &State<'a>) -> Fallible<Vec<(String, String)>> {
        let indexed = |name: &str, index: usize| name.replace("[]", &format!("[{}]", state.index as usize + index));
        let Some((stage, kind)) = state.name.split_once("ShaderConstant").filter(|_| state.link.is_none()) else {
            return Ok(vec![(indexed(state.name, 0), self.value(state)?)]);
        };
        let (bank, width) = match kind {
            "B[]" => ("B", 1),
            "I[]" => ("I", 4),
            _ => ("F", 4),
        };
        let (name, literals) = (format!("{stage}ShaderConstant{bank}[]"), literals(&state.value));
        let register =
            |(index, parts): (usize, &[String])| (indexed(&name, index), format!("{{ {} }}", parts.join(", ")));
        Ok(literals.chunks(width).enumerate().map(register).collect())
    }

    /// That of a state which does not set a shader.
    fn value(&mut self, state: &State<'a>) -> Fallible<String> {
        Ok(match (&state.link, &state.value.items[..]) {
            (Some(Link::Name(path)), _) => format!("({})", self.reference(path, state)?),
            (Some(Link::Selector(path, code)), _) => {
                format!("({}[{}])", self.reference(path, state)?, self.index(*code)?)
            }
            (Some(Link::Code(code)), items) => format!("({})", self.expression(*code, items.len())?),
            // Of a list of integers, as for `BorderColor = { 1, 1, 1, 0 }`, Direct3D heeds only the first.
            (None, [Item::Number(Number::Int, word), ..]) if !matches!(state.name, "Texture[]" | "Sampler[]") => {
                states::word(state.name, *word)
            }
            (None, [Item::Number(number @ (Number::Float | Number::Bool), word)]) => number.literal(*word),
            (None, [Item::Number(..), _, ..]) => format!("{{ {} }}", literals(&state.value).join(", ")),
            (None, _) => "NULL".into(),
        })
    }

    /// The expression for a parameter or a part of one.
    fn reference(&self, path: &str, state: &State<'a>) -> Fallible<String> {
        let is_plain = |rest: &str| rest.chars().all(|c| c.is_ascii_alphanumeric() || "_.[]".contains(c));
        let (Value { variable, .. }, rest) = (self.effect.parameter(path).filter(|(_, rest)| is_plain(rest)))
            .ok_or_else(|| state.place.damaged("this state names a parameter that the effect lacks"))?;
        Ok(match (&variable.kind, element(rest)) {
            (Kind::Sampler(_), Some(element)) => self.sampler_name(variable, element),
            _ => identifier(&variable.name) + rest,
        })
    }

    /// The first `length` results of a preshader. More than four are whole registers.
    fn expression(&mut self, code: Cursor<'a>, length: usize) -> Fallible<String> {
        let preshader = Preshader::read(code, self.effect, &self.locals)?;
        if let Some(expression) = preshader.as_expression() {
            return Ok(expression.to_owned());
        }
        let registers = format!("{}.c", self.define(&preshader)?);
        if length > 4 || preshader.outputs.len() > 1 {
            return Ok(registers);
        }
        Ok(vector(&Vec::from_iter((0..length).map(|at| Term::of_vector(format!("{registers}[0]"), at)))))
    }

    fn index(&mut self, code: Cursor<'a>) -> Fallible<String> {
        Ok(format!("int({})", self.expression(code, 1)?))
    }

    /// Returns the call.
    fn define(&mut self, preshader: &Preshader) -> Fallible<String> {
        let [name, ty] = self.prefixes.each_ref().map(|prefix| format!("{prefix}{}", self.function_count));
        self.function_count += 1;
        preshader.define(&name, &ty, &self.locals, &mut self.functions)?;
        Ok(name + "()")
    }

    fn shader(&mut self, code: Cursor<'a>) -> Fallible<Rc<Shader>> {
        if let Some(known) = self.shaders.get(&code.offset()) {
            return Ok(known.clone());
        }
        let listing = asm::disassemble(code.rest())
            .map_err(|fault| fault.help(format!("that counts from byte {}, where the shader starts", code.offset())))?;
        let preshader = section(code, b"PRES")?.map(|code| Preshader::read(code, self.effect, &self.locals));
        let computed = match preshader.transpose()? {
            Some(preshader) => Some((self.define(&preshader)?, Vec::from_iter(preshader.outputs))),
            None => None,
        };
        let sampler = |(register, name, element): (u16, String, u16)| {
            let variable = &self.effect.parameter(&name)?.0.variable;
            matches!(variable.kind, Kind::Sampler(_)).then(|| (register, self.sampler_name(variable, element.into())))
        };
        let shader = Rc::new(Shader {
            samplers: registers::samplers(code)?.into_iter().filter_map(sampler).collect(),
            constants: registers::of_constants(&listing.constants, self.effect),
            listing: assembly(&listing.text),
            computed,
        });
        self.charge(shader.constants.values().flatten().map(|term| term.base.len()).sum())?;
        self.shaders.insert(code.offset(), shader.clone());
        Ok(shader)
    }

    /// The shaders in a parameter, or in the one element of it that `path` names.
    fn shaders_in(&mut self, path: &str) -> Fallible<Vec<Option<Rc<Shader>>>> {
        let Some((value, rest)) = self.effect.parameter(path) else { return Ok(Vec::new()) };
        let items = element(rest).map_or(Some(&value.items[..]), |element| value.items.get(element..=element));
        let shader = |item: &Item<'a>| {
            self.charge(1)?;
            let code = if let Item::Shader(number) = item { self.effect.objects.get(number) } else { None };
            code.filter(|code| !code.rest().is_empty()).map(|&code| self.shader(code)).transpose()
        };
        items.unwrap_or_default().iter().map(shader).collect()
    }

    /// `stage` is `Pixel` or `Vertex`.
    fn shader_states(&mut self, stage: &str, state: &State<'a>) -> Fallible<Vec<(String, String)>> {
        let mut index = String::new();
        let (value, candidates) = match &state.link {
            None => ("NULL".into(), Vec::new()),
            Some(Link::Code(code)) => self.shader(*code).map(|shader| (shader.listing.clone(), vec![Some(shader)]))?,
            Some(Link::Name(path)) => (self.value(state)?, self.shaders_in(path)?),
            Some(Link::Selector(path, code)) => {
                index = self.index(*code)?;
                (format!("({}[{index}])", self.reference(path, state)?), self.shaders_in(path)?)
            }
        };
        // For each state, its values and the shaders that want each.
        let mut wishes = BTreeMap::<Slot, BTreeMap<String, Vec<usize>>>::new();
        for (number, shader) in candidates.iter().enumerate() {
            for (slot, value) in shader.iter().flat_map(|shader| shader.settings(candidates.len() > 1)) {
                self.charge(value.len() + index.len())?;
                wishes.entry(slot).or_default().entry(value).or_default().push(number);
            }
        }
        let settings =
            wishes.into_iter().map(|(slot, values)| (slot.state(stage), format!("({})", choice(&index, values))));
        Ok([(state.name.to_owned(), value)].into_iter().chain(settings).collect())
    }
}

/// What goes with a shader, in the order in which it is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Slot {
    /// All of a bank up to the last register that the preshader fills.
    Computed(Bank),
    Register(Bank, u16),
    Sampler(u16),
}

impl Slot {
    fn state(self, stage: &str) -> String {
        match self {
            Self::Computed(bank) => Self::Register(bank, 0).state(stage),
            Self::Register(Bank::Bool, index) => format!("{stage}ShaderConstantB[{index}]"),
            Self::Register(Bank::Int, index) => format!("{stage}ShaderConstantI[{index}]"),
            Self::Register(_, index) => format!("{stage}ShaderConstantF[{index}]"),
            Self::Sampler(index) if stage == "Vertex" => format!("Sampler[{}]", FIRST_VERTEX_SAMPLER + index),
            Self::Sampler(index) => format!("Sampler[{index}]"),
        }
    }
}

impl Shader {
    /// For one `among_others`, every value is one whole register, so that a condition can choose between them.
    fn settings(&self, among_others: bool) -> BTreeMap<Slot, String> {
        let mut settings = BTreeMap::new();
        if let Some((call, outputs)) = &self.computed {
            settings.extend(outputs.iter().map(|&(bank, index)| match among_others {
                true => (Slot::Register(bank, index), format!("{call}.{}[{index}]", preshader::field(bank))),
                false => (Slot::Computed(bank), format!("{call}.{}", preshader::field(bank))),
            }));
        }
        for (&(bank, index), terms) in &self.constants {
            let mut terms = terms.clone();
            if among_others && bank != Bank::Bool {
                terms.resize(4, Term::zero());
            }
            settings.insert(Slot::Register(bank, index), vector(&terms));
        }
        settings.extend(self.samplers.iter().map(|(index, name)| (Slot::Sampler(*index), name.clone())));
        settings
    }
}

/// The value that the shader with the number `index` wants.
fn choice(index: &str, mut values: BTreeMap<String, Vec<usize>>) -> String {
    let otherwise = values.pop_last().map(|(value, _)| value).unwrap_or_default();
    let arm = |(value, numbers): (String, Vec<usize>)| {
        let tests: Vec<_> = numbers.iter().map(|number| format!("{index} == {number}")).collect();
        format!("{} ? {value} : ", tests.join(" || "))
    };
    values.into_iter().map(arm).chain([otherwise]).collect()
}

fn literals(value: &Value<'_>) -> Vec<String> {
    let literal =
        |item: &Item<'_>| if let Item::Number(number, word) = item { Some(number.literal(*word)) } else { None };
    value.items.iter().filter_map(literal).collect()
}

/// The number in `[2]`.
fn element(path: &str) -> Option<usize> {
    path.strip_prefix('[')?.strip_suffix(']')?.parse().ok()
}
