//! Reads and compiles an effect's files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::sizes::{Origin, Sizes, USUAL_SIZE};
use super::{Effect, LoadOptions, Loaded, bytecode, hosts, locate, stack};
use crate::front::effect::{self, Grammar, Module};
use crate::front::lexer::Syntax;
use crate::front::preprocess::{Environment, preprocess};
use crate::front::{compiled, sm4};
use crate::host::fusion::manifest::{self, Manifest};
use crate::host::fusion::{Family, Fusion, PREMULTIPLIED_ENTRY, folder_of, has_suffix, is_premultiplied};
use crate::host::{self, Api, DefaultImages, Evidence, Host, KnownImages, MacroOption, Subject};
use crate::ir::Arithmetic;
use crate::source::{Diagnostic, Fallible, Fault, FileId, Sources, Span, decode, limits};

/// Parsers recurse as deep as [`limits::NESTING`] allows, which is more than a caller's stack may hold.
const STACK_BYTES: usize = 128 << 20;

/// What all the effects of one load have in common.
pub(super) struct Shared {
    pub sources: Sources,
    /// Of the source, for a host whose macros depend on that.
    size: [usize; 2],
    images: KnownImages,
}

/// One effect, or what describes a stack of them.
pub(super) struct Part {
    pub subject: Subject,
    pub host: Arc<dyn Host>,
    pub reason: String,
    pub other_api: Option<Api>,
    pub manifest_path: Option<PathBuf>,
    pub claims_direct3d_8: bool,
    pub warnings: Vec<Fault>,
    pub paths: Vec<PathBuf>,
}

pub(super) fn load(origin: &Origin, size: [usize; 2], images: KnownImages) -> Result<Loaded, Diagnostic> {
    let work = || {
        let mut shared = Shared { sources: Sources::default(), size, images };
        let stacked = |(part, stack)| (part, Some(stack));
        let loaded = match origin {
            Origin::File(path, options) => {
                let host = options.host.as_deref().map(|name| hosts::named(name, &options.files)).transpose()?;
                locate::family(path, &options.files).and_then(|family| match has_suffix(&family.named, ".ini") {
                    true => stack::load(&family, options, &mut shared).map(stacked),
                    false => Ok((Loader::new(family, options, &mut shared).part(host)?, None)),
                })
            }
            Origin::Joined(members) => stack::join(members, &mut shared).map(stacked),
        };
        let Shared { sources, images, .. } = shared;
        let (part, stack) = loaded.map_err(|fault| sources.error(fault))?;
        let Part { subject, host, reason, other_api, manifest_path, claims_direct3d_8, warnings, mut paths } = part;
        let mut seen = FxHashSet::default();
        paths.retain(|path| seen.insert(path.clone()));
        let sizes = (!host.macros_for_size(size).is_empty()).then(|| Sizes::new(origin.clone(), images));
        let warnings = sources.warnings(warnings);
        Ok(Loaded {
            subject,
            stack,
            sizes,
            host,
            reason,
            other_api,
            sources,
            manifest_path,
            claims_direct3d_8,
            warnings,
            paths,
        })
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread =
            thread.map_err(|error| Diagnostic::error(format!("cannot start a thread to load the effect: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

impl Effect {
    /// The listing of a compiled shader, or a compiled effect as a whole `.fx` file. Either can be edited and then loaded in its place.
    ///
    /// # Errors
    /// If the effect has no compiled shader, or that is damaged.
    pub fn disassemble(path: impl AsRef<Path>, options: &LoadOptions) -> Result<String, Diagnostic> {
        let mut shared = Shared { sources: Sources::default(), size: USUAL_SIZE, images: KnownImages::default() };
        let listing = locate::family(path.as_ref(), &options.files).and_then(|family| {
            let mut loader = Loader::new(family, options, &mut shared);
            let manifest = loader.manifest()?;
            let Family { named, files, .. } = &loader.family;
            let is_whole = files.read(named, limits::SOURCE_SIZE).is_ok_and(|bytes| compiled::is_compiled(&bytes));
            let path = loader.family.code(Some(Api::Direct3d11), options.premultiplied).filter(|_| !is_whole);
            let path = path.unwrap_or(named);
            let bytes = files.read(path, limits::SOURCE_SIZE)?;
            if !bytecode::is_bytecode(&bytes) {
                return Err(Fault::new(None, format!("`{}` is not a compiled shader", path.display())));
            }
            bytecode::listing(&bytes, path, manifest.as_ref()).map_err(|fault| fault.in_file(path))
        });
        listing.map_err(|fault| shared.sources.error(fault))
    }
}

pub(super) struct Loader<'a> {
    family: Family,
    options: &'a LoadOptions,
    size: [usize; 2],
    sources: &'a mut Sources,
    images: &'a mut KnownImages,
    warnings: Vec<Fault>,
}

impl<'a> Loader<'a> {
    pub fn new(family: Family, options: &'a LoadOptions, Shared { sources, size, images }: &'a mut Shared) -> Self {
        Self { family, options, size: *size, sources, images, warnings: Vec::new() }
    }

    /// `named` is the host that was asked for.
    pub fn part(mut self, named: Option<Arc<dyn Host>>) -> Fallible<Part> {
        let is_fusions = named.as_ref().is_none_or(|host| host.identity().name == Fusion::default().identity().name);
        if !is_fusions && !has_suffix(&self.family.named, ".xml") {
            self.family.manifest = None;
        }
        let manifest = self.manifest()?;
        let (path, code, is_compiled) = self.code(manifest.as_ref())?;
        if self.options.premultiplied && is_compiled && !is_premultiplied(&path) {
            return Err(Fault::new(None, format!("`{}` has no premultiplied version", self.family.stem)));
        }
        let claims_direct3d_8 = manifest.as_ref().is_some_and(|manifest| manifest.dx8.is_some());
        let has_source_code = manifest.as_ref().is_some_and(|manifest| manifest.source_code.is_some());
        let (host, reason) = match (manifest.filter(|_| is_fusions), named) {
            (None, Some(host)) => (host, "it was asked for".to_owned()),
            (None, None) => self.recognise(&path, code),
            (manifest, _) => (Arc::new(Fusion { manifest }) as _, "it has a manifest".to_owned()),
        };

        let (module, macros) = self.compile(code, &path, &*host)?;
        let mut subject =
            Subject::new(&self.family.stem, module, self.options.premultiplied || is_premultiplied(&path));
        subject.macros = macros;
        if let Some(wanted) = self.options.api.filter(|&wanted| wanted != subject.api) {
            return Err(Fault::new(None, format!("`{}` has no {wanted} version", self.family.stem)));
        }
        let Family { files, manifest: manifest_path, .. } = &self.family;
        let own_paths = || [&path].into_iter().chain(manifest_path);
        let mut images =
            DefaultImages::new(files, own_paths().map(|path| folder_of(path).to_owned()).collect(), self.images);
        host.describe(&mut subject, self.sources, &mut images)?;

        let mut warnings = self.warnings;
        warnings.extend(subject.warnings.drain(..).chain(subject.module.warnings.iter().cloned()));
        warnings.extend(subject.module.shaders().flat_map(|shader| &shader.warnings).cloned());
        warnings.extend(images.warnings);

        let includes = self.sources.iter().map(|(path, _)| path).filter(|path| files.is_file(path));
        let description = self.options.host.as_deref().filter(|host| hosts::is_description(host)).map(Path::new);
        let mut paths: Vec<_> = own_paths().cloned().chain(includes.chain(description).map(Path::to_owned)).collect();
        paths.extend(images.paths);

        let other_api = match subject.api {
            Api::Direct3d9 => (self.family.has_direct3d_11() && !has_suffix(&path, ".hlsl") && !is_compiled)
                .then_some(Api::Direct3d11),
            Api::Direct3d11 => {
                (self.family.fx.as_ref().is_some_and(|fx| *fx != path) || has_source_code).then_some(Api::Direct3d9)
            }
        };
        Ok(Part {
            subject,
            host,
            reason,
            other_api,
            manifest_path: self.family.manifest,
            claims_direct3d_8,
            warnings,
            paths,
        })
    }

    /// The first host whose mark the source has, and which mark that is.
    fn recognise(&self, path: &Path, code: FileId) -> (Arc<dyn Host>, String) {
        let evidence =
            Evidence::gather(path, self.sources.text(code), &self.family.files, &self.options.include_folders);
        let mut recognised =
            host::built_in().iter().filter_map(|host| Some((host.clone(), host.recognise(&evidence)?)));
        recognised.next().expect("the last host takes every effect")
    }

    fn manifest(&mut self) -> Fallible<Option<Manifest>> {
        let Some(path) = &self.family.manifest else { return Ok(None) };
        let file = self.sources.add(path, decode(&self.family.files.read(path, limits::SOURCE_SIZE)?));
        manifest::parse(self.sources, file).map(Some)
    }

    /// The file with the code, its text, and whether it was bytecode.
    fn code(&mut self, manifest: Option<&Manifest>) -> Fallible<(PathBuf, FileId, bool)> {
        let Family { named, stem, files, .. } = &self.family;
        let found = self.family.code(self.options.api, self.options.premultiplied);
        let wants_own = found.is_none()
            || self.family.fx.is_none()
                && self
                    .options
                    .api
                    .map_or(has_suffix(named, ".xml") && !self.options.premultiplied, |api| api == Api::Direct3d9);
        let own = manifest.and_then(|manifest| manifest.source_code.as_deref()).zip(self.family.manifest.as_ref());
        if let Some((text, path)) = own.filter(|_| wants_own) {
            return Ok((path.clone(), self.sources.add(path, text), false));
        }
        let path = found.ok_or_else(|| match self.options.api {
            Some(api) if self.family.has_direct3d_11() => Fault::new(None, format!("`{stem}` has no {api} version")),
            _ => Fault::new(None, format!("`{}` is only a manifest, and its effect is missing", named.display()))
                .help(format!("put `{stem}.fx`, `{stem}.fxc` or `{stem}.hlsl` beside it")),
        })?;
        let bytes = files.read(path, limits::SOURCE_SIZE)?;
        if bytecode::is_bytecode(&bytes) {
            self.warnings.extend(sm4::checksum_warning(&bytes));
            let text = bytecode::source(&bytes, path, manifest).map_err(|fault| fault.in_file(path))?;
            return Ok((
                path.to_owned(),
                self.sources.add(Path::new(&format!("{} (listing)", path.display())), text),
                true,
            ));
        }
        let text = decode(&bytes);
        if let Some(offset) = text.find('\0').and(bytes.iter().position(|&byte| byte == 0)) {
            return Err(Fault::new(None, format!("it is neither text nor a compiled shader (byte {offset} is 0)"))
                .in_file(path));
        }
        Ok((path.to_owned(), self.sources.add(path, text), false))
    }

    /// Also returns the macros that the source leaves open.
    fn compile(&mut self, mut code: FileId, path: &Path, host: &dyn Host) -> Fallible<(Module, Vec<MacroOption>)> {
        let dialect = host.dialect();
        if let Some(blank) = dialect.blank.filter(|_| self.sources.text(code).trim().is_empty()) {
            self.warnings
                .push(Fault::new(None, format!("`{}` is empty, so it draws the image unchanged", path.display())));
            code = self.sources.add(path, blank);
        }
        let text = self.sources.text(code).clone();
        let syntax = if effect::starts_as_listing(&text, code) { Syntax::Assembly } else { Syntax::Hlsl };
        let LoadOptions { defines, include_folders, entry, premultiplied, api, .. } = self.options;
        let (files, defines) =
            (&self.family.files, &[dialect.defines, &host.macros_for_size(self.size), defines].concat());
        let include_folders = &host.include_folders(path, files, include_folders);
        let source = preprocess(
            self.sources,
            code,
            syntax,
            Environment { files, defines, include_folders, built_in: dialect.headers },
        )?;

        let by_name = api.map_or(has_suffix(path, ".hlsl") || has_suffix(path, ".fxc"), |api| api == Api::Direct3d11);
        let is_modern =
            dialect.grammar != Grammar::Hlsl || effect::prefers_direct3d_11(&source.tokens).unwrap_or(by_name);
        let options = effect::Options {
            grammar: dialect.grammar,
            arithmetic: if is_modern { Arithmetic::Ieee } else { Arithmetic::Legacy },
            entry: entry.as_deref().or(premultiplied.then_some(PREMULTIPLIED_ENTRY)),
            usual_entries: &dialect.entries,
            other_entries: if is_modern && entry.is_none() && !premultiplied { &[PREMULTIPLIED_ENTRY] } else { &[] },
            input_order: dialect.input_order,
            is_lenient: dialect.is_lenient,
            by_position: dialect.by_position,
        };
        let module = effect::compile(&source, Span::new(code, 0..text.len()), self.sources, options)?;
        // By custom, an underscore marks a macro that is not for users. One with no text guards an include.
        let open =
            source.open_macros.into_iter().filter(|(name, default)| !name.starts_with('_') && !default.is_empty());
        Ok((module, open.map(|(name, default)| MacroOption { name, default }).collect()))
    }
}
