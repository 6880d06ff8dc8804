//! Findings as SARIF 2.1.0, which code hosts and editors show in the source.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::{Component, Path};

use madfx::Diagnostic;
use serde_json::{Value, json};

use super::Findings;
use crate::app::cli::json::severity;

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub fn log(all: &[Findings]) -> Value {
    let each = || all.iter().flat_map(|findings| findings.diagnostics.iter().map(|found| (&findings.effect, found)));
    let rules: BTreeSet<_> = each().map(|(_, found)| rule(found)).collect();
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "madfx",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": rules.iter().map(|id| json!({ "id": id })).collect::<Vec<_>>(),
            } },
            "columnKind": "unicodeCodePoints",
            "results": each().map(|(effect, found)| result(effect, found)).collect::<Vec<_>>(),
        }],
    })
}

/// Microsoft's code, or else the kind of finding.
fn rule(diagnostic: &Diagnostic) -> &str {
    diagnostic.code().unwrap_or(if diagnostic.is_refusal() { "refused" } else { severity(diagnostic) })
}

fn result(effect: &Path, diagnostic: &Diagnostic) -> Value {
    let location = match diagnostic.place() {
        Some(place) => json!({
            "artifactLocation": { "uri": uri(place.file()) },
            "region": { "startLine": place.line(), "startColumn": place.column() },
        }),
        None => json!({ "artifactLocation": { "uri": uri(effect) } }),
    };
    let text = [diagnostic.message()].into_iter().chain(diagnostic.help()).collect::<Vec<_>>().join("\n");
    json!({
        "ruleId": rule(diagnostic),
        "level": severity(diagnostic),
        // Single braces would mark a placeholder.
        "message": { "text": text.replace('{', "{{").replace('}', "}}") },
        "locations": [{ "physicalLocation": location }],
        "properties": { "refused": diagnostic.is_refusal() },
    })
}

/// A relative path stays relative, so that a code host can find the file in its own checkout.
fn uri(path: &Path) -> String {
    use std::path::Prefix::{Disk, UNC, VerbatimDisk, VerbatimUNC};
    let (mut start, mut names) = (String::new(), Vec::new());
    for component in path.components() {
        match component {
            Component::Prefix(prefix) => match prefix.kind() {
                Disk(drive) | VerbatimDisk(drive) => start = format!("file:///{}:/", char::from(drive)),
                UNC(host, share) | VerbatimUNC(host, share) => {
                    start = format!("file://{}/{}/", escaped(host), escaped(share));
                }
                _ => {}
            },
            Component::RootDir if start.is_empty() => start = "file:///".into(),
            Component::RootDir | Component::CurDir => {}
            Component::ParentDir if names.last().is_some_and(|last| last != "..") => _ = names.pop(),
            name => names.push(escaped(name.as_os_str())),
        }
    }
    start + &names.join("/")
}

fn escaped(name: &std::ffi::OsStr) -> String {
    name.as_encoded_bytes().iter().fold(String::new(), |mut text, &byte| {
        let is_plain = byte.is_ascii_alphanumeric() || b"-._~".contains(&byte);
        let _ = if is_plain { text.write_char(byte.into()) } else { write!(text, "%{byte:02X}") };
        text
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_becomes_a_uri() {
        assert_eq!(uri(Path::new("./fx/../my art/é#1.fx")), "my%20art/%C3%A9%231.fx");
        assert_eq!(uri(Path::new("../../a.fx")), "../../a.fx");
        assert_eq!(uri(Path::new("/fx/a.fx")), "file:///fx/a.fx");
        #[cfg(windows)]
        assert_eq!(uri(Path::new(r"C:\fx\a.fx")), "file:///C:/fx/a.fx");
    }
}
