//! `madfx hosts`.

use madfx::Host;
use serde_json::json;

use super::report;
use super::table::table;
use crate::app::failure::Failure;

/// List the engines whose effects madfx runs
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  madfx hosts --json\n  madfx apply Sharpen.hlsl in.png -o out.png --host mpc-hc")]
pub struct Hosts {
    /// Print them as JSON
    #[arg(long)]
    json: bool,
}

impl Hosts {
    pub fn run(self) -> Result<(), Failure> {
        let hosts = Host::built_in().into_iter();
        if self.json {
            let describe = |host: Host| json!({ "name": host.name, "title": host.title, "mark": host.mark, "clock": host.has_clock });
            return report::print_json(&json!({ "hosts": hosts.map(describe).collect::<Vec<_>>() }));
        }
        let row = |host: Host| [host.name, host.title, if host.has_clock { "yes" } else { "no" }.into(), host.mark];
        let heading = ["NAME", "ENGINE", "CLOCK", "KNOWN BY"].map(String::from);
        report::print(table("", &[heading].into_iter().chain(hosts.map(row)).collect::<Vec<_>>()))
    }
}
