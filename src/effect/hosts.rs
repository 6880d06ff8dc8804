//! Which host an effect has.

use std::path::Path;
use std::sync::Arc;

use super::Effect;
use crate::host::{self, Described};
use crate::source::{Diagnostic, Fault, Files};

/// An engine whose rules madfx knows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Host {
    /// What [`LoadOptions::host`](crate::LoadOptions::host) takes, such as `dosbox`.
    pub name: String,
    /// What people call it.
    pub title: String,
    /// What its effects have that others do not, in words.
    pub mark: String,
    /// Whether its effects can change from frame to frame by themselves.
    pub has_clock: bool,
}

impl Host {
    /// The hosts that are built into madfx, in the order in which their marks are looked for.
    pub fn built_in() -> Vec<Self> {
        host::built_in().iter().map(|host| Self::of(&**host)).collect()
    }

    fn of(host: &dyn host::Host) -> Self {
        let host::Identity { name, title, mark, has_clock } = host.identity();
        Self { name: name.to_owned(), title: title.to_owned(), mark: mark.to_owned(), has_clock }
    }
}

impl Effect {
    /// The engine by whose rules it is drawn.
    pub fn host(&self) -> Host {
        Host::of(&*self.0.host)
    }

    /// Why that is its host, as in "it has a manifest".
    pub fn host_reason(&self) -> &str {
        &self.0.reason
    }
}

/// The host of this name, or of the description at this path. That is looked for among `files`, and then on disk.
pub(super) fn named(wanted: &str, files: &Files) -> Result<Arc<dyn host::Host>, Diagnostic> {
    let (hosts, path) = (host::built_in(), Path::new(wanted));
    let letters = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    if !is_description(wanted) {
        let names: Vec<_> = hosts.iter().map(|host| host.identity().name).collect();
        let found = names.iter().position(|name| letters(name) == letters(wanted)).map(|index| hosts[index].clone());
        let fault = Fault::new(None, format!("there is no host `{wanted}`"));
        let help = format!("name one of {}, or the path of an `.xml` description", names.join(", "));
        return found.ok_or_else(|| fault.help(help).suggest(wanted, names).into());
    }
    Ok(Arc::new(Described::open(path, &if files.is_file(path) { files.clone() } else { Files::default() })?))
}

/// Whether a host is given by its description's path.
pub(super) fn is_description(host: &str) -> bool {
    host.contains(['.', '/', '\\'])
}
