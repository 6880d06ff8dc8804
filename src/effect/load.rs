//! Reads and compiles an effect's files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Effect, LoadOptions, Loaded, bytecode, hosts, locate};
use crate::front::effect::{self, Module};
use crate::front::lexer::Syntax;
use crate::front::preprocess::{Environment, preprocess};
use crate::front::{compiled, sm4};
use crate::host::fusion::manifest::{self, Manifest};
use crate::host::fusion::{Family, Fusion, PREMULTIPLIED_ENTRY, folder_of, has_suffix, is_premultiplied};
use crate::host::{self, Api, DefaultImages, Evidence, Host, Subject};
use crate::ir::Arithmetic;
use crate::source::{Diagnostic, Fallible, Fault, FileId, Sources, Span, decode, limits};

/// Parsers recurse as deep as [`limits::NESTING`] allows, which is more than a caller's stack may hold.
const STACK_BYTES: usize = 128 << 20;

pub(super) fn load(path: &Path, options: &LoadOptions) -> Result<Loaded, Diagnostic> {
    let work = || {
        let host = options.host.as_deref().map(|name| hosts::named(name, &options.files)).transpose()?;
        let mut sources = Sources::default();
        let loaded = locate::family(path, &options.files)
            .and_then(|family| Loader { family, options, sources: &mut sources, warnings: Vec::new() }.load(host));
        loaded.map_err(|fault| sources.error(fault))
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
        let mut sources = Sources::default();
        let listing = locate::family(path.as_ref(), &options.files).and_then(|family| {
            let mut loader = Loader { family, options, sources: &mut sources, warnings: Vec::new() };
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
        listing.map_err(|fault| sources.error(fault))
    }
}

struct Loader<'a> {
    family: Family,
    options: &'a LoadOptions,
    sources: &'a mut Sources,
    warnings: Vec<Fault>,
}

impl Loader<'_> {
    /// `named` is the host that was asked for.
    fn load(mut self, named: Option<Arc<dyn Host>>) -> Fallible<Loaded> {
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

        let module = self.compile(code, &path, &*host)?;
        let mut subject =
            Subject::new(&self.family.stem, module, self.options.premultiplied || is_premultiplied(&path));
        if let Some(wanted) = self.options.api.filter(|&wanted| wanted != subject.api) {
            return Err(Fault::new(None, format!("`{}` has no {wanted} version", self.family.stem)));
        }
        let Family { files, manifest: manifest_path, .. } = &self.family;
        let own_paths = || [&path].into_iter().chain(manifest_path);
        let mut images = DefaultImages::new(files, own_paths().map(|path| folder_of(path).to_owned()).collect());
        host.describe(&mut subject, self.sources, &mut images)?;

        let mut warnings = self.warnings;
        warnings.extend(subject.warnings.iter().chain(&subject.module.warnings).cloned());
        warnings.extend(subject.module.shaders().flat_map(|shader| &shader.warnings).cloned());
        warnings.extend(images.warnings);

        let includes = self.sources.iter().map(|(path, _)| path).filter(|path| files.is_file(path));
        let description = self.options.host.as_deref().filter(|host| hosts::is_description(host)).map(Path::new);
        let mut paths: Vec<_> = own_paths().cloned().chain(includes.chain(description).map(Path::to_owned)).collect();
        let mut seen = FxHashSet::default();
        paths.retain(|path| seen.insert(path.clone()));
        paths.extend(images.paths);

        let other_api = match subject.api {
            Api::Direct3d9 => (self.family.has_direct3d_11() && !has_suffix(&path, ".hlsl") && !is_compiled)
                .then_some(Api::Direct3d11),
            Api::Direct3d11 => {
                (self.family.fx.as_ref().is_some_and(|fx| *fx != path) || has_source_code).then_some(Api::Direct3d9)
            }
        };
        Ok(Loaded {
            warnings: self.sources.warnings(warnings),
            sources: std::mem::take(self.sources),
            subject,
            host,
            reason,
            other_api,
            manifest_path: self.family.manifest,
            claims_direct3d_8,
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

    fn compile(&mut self, mut code: FileId, path: &Path, host: &dyn Host) -> Fallible<Module> {
        let dialect = host.dialect();
        if let Some(blank) = dialect.blank.filter(|_| self.sources.text(code).trim().is_empty()) {
            self.warnings
                .push(Fault::new(None, format!("`{}` is empty, so it draws the image unchanged", path.display())));
            code = self.sources.add(path, blank);
        }
        let text = self.sources.text(code).clone();
        let syntax = if effect::starts_as_listing(&text, code) { Syntax::Assembly } else { Syntax::Hlsl };
        let LoadOptions { defines, include_folders, entry, premultiplied, api, .. } = self.options;
        let defines = &[dialect.defines, defines].concat();
        let source = preprocess(
            self.sources,
            code,
            syntax,
            Environment { files: &self.family.files, defines, include_folders, built_in: &[] },
        )?;

        let by_name = api.map_or(has_suffix(path, ".hlsl") || has_suffix(path, ".fxc"), |api| api == Api::Direct3d11);
        let is_modern = effect::prefers_direct3d_11(&source.tokens).unwrap_or(by_name);
        let options = effect::Options {
            grammar: effect::Grammar::Hlsl,
            arithmetic: if is_modern { Arithmetic::Ieee } else { Arithmetic::Legacy },
            entry: entry.as_deref().or(premultiplied.then_some(PREMULTIPLIED_ENTRY)),
            usual_entries: &dialect.entries,
            other_entries: if is_modern && entry.is_none() && !premultiplied { &[PREMULTIPLIED_ENTRY] } else { &[] },
            input_order: dialect.input_order,
            is_lenient: true,
            by_position: dialect.by_position,
        };
        effect::compile(&source, Span::new(code, 0..text.len()), self.sources, options)
    }
}
