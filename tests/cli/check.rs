//! How `madfx check` speaks.

use serde_json::json;

use crate::sandbox::*;

/// It runs, but reads `r1` unwritten.
const REFUSED: &str = "technique t { pass { PixelShader = asm {\nps.1.1\ntex t0\nadd r0, r1, t0\n}; } }";
/// Two instructions that cannot run.
const BROKEN: &str = "technique t { pass { PixelShader = asm {\nps.1.1\nmov c0, v0\nmov v1, v0\n}; } }";

fn with_effects() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("my fx/refused.fx", REFUSED);
    sandbox.write("broken.fx", BROKEN);
    sandbox
}

#[test]
fn a_refusal_in_direct3d_9_is_a_warning_unless_strict() {
    let sandbox = with_effects();
    let report = sandbox.run("check */refused.fx --json").succeeds().json();
    let found = &report["effects"][0]["diagnostics"][0];
    assert_eq!(
        [&found["severity"], &found["refused"], &found["code"]],
        [&json!("warning"), &json!(true), &json!("X5036")]
    );
    assert_eq!(sandbox.run("check */refused.fx --format json --strict").exits(1, "").json(), report);
    sandbox.run("check same.fx --strict").succeeds();
}

#[test]
fn a_refusal_in_direct3d_11_is_an_error_of_check_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("late.hlsl", "float4 ps_main() : SV_TARGET { return level; }\nstatic float level = 1;");
    let report = sandbox.run("check late.hlsl --json").exits(1, "").json();
    let found = &report["effects"][0]["diagnostics"][0];
    assert_eq!(
        [&found["severity"], &found["refused"], &found["code"]],
        [&json!("error"), &json!(true), &json!("X3004")]
    );
    sandbox.run("apply late.hlsl in.png -o out.png").exits(0, "warning[X3004]");
    assert_eq!(sandbox.pixels("out.png"), [[255; 4]]);
}

#[test]
fn each_mistake_in_hlsl_is_reported_once() {
    let sandbox = Sandbox::new();
    let body = "vec2 place = 0;\nfloat a = place.x, b = first;\nif (second) a = sin(1, 2);\nreturn a.y;";
    sandbox.write("slips.fx", format!("float4 main() : COLOR {{ {body} }}"));
    let report = sandbox.run("check slips.fx --json").exits(1, "").json();
    let codes: Vec<_> =
        report["effects"][0]["diagnostics"].as_array().unwrap().iter().map(|found| &found["code"]).collect();
    assert_eq!(codes, ["X3000", "X3004", "X3004", "X3013", "X3018"]);
}

#[test]
fn a_refused_effect_is_still_drawn() {
    let sandbox = Sandbox::new();
    sandbox.write("refused.fx", REFUSED);
    sandbox.run("apply refused.fx in.png -o out.png").exits(0, "warning[X5036]");
    assert_eq!(sandbox.pixels("out.png"), [ORANGE]);
}

#[test]
fn every_error_of_a_file_is_reported() {
    let sandbox = with_effects();
    assert_eq!(sandbox.run("check broken.fx --json").exits(1, "").json()["errors"], 2);
    sandbox.run("apply broken.fx in.png -o out.png").exits(1, "cannot write `c0`").exits(1, "cannot write `v1`");
}

#[test]
fn each_finding_can_be_one_line() {
    let run = with_effects().run("check */refused.fx broken.fx gone.fx --format line");
    insta::assert_snapshot!(run.exits(1, "3 effects: 3 errors, 1 warning").stdout(), @r"
    my fx/refused.fx(4,9): warning X5036: this reads `r1.xyzw`, which holds nothing
    broken.fx(3,5): error: `mov` cannot write `c0`
    broken.fx(4,5): error: `mov` cannot write `v1`
    gone.fx: error: there is no effect `gone.fx`
    ");
}

#[test]
fn sarif_has_each_finding_with_its_rule_and_place() {
    let sandbox = with_effects();
    let log = sandbox.run("check */refused.fx gone.fx --format sarif").exits(1, "").json();
    let run = &log["runs"][0];
    assert_eq!([&log["version"], &run["tool"]["driver"]["name"]], ["2.1.0", "madfx"]);
    assert_eq!(run["tool"]["driver"]["rules"], json!([{ "id": "X5036" }, { "id": "error" }]));
    let [refusal, missing] = [0, 1].map(|index| &run["results"][index]);
    assert_eq!([&refusal["ruleId"], &refusal["level"], &missing["level"]], ["X5036", "warning", "error"]);
    assert_eq!(
        refusal["locations"][0]["physicalLocation"],
        json!({ "artifactLocation": { "uri": "my%20fx/refused.fx" }, "region": { "startLine": 4, "startColumn": 9 } })
    );
    assert_eq!(missing["locations"][0]["physicalLocation"], json!({ "artifactLocation": { "uri": "gone.fx" } }));
    assert_eq!(sandbox.run("check same.fx --format sarif").succeeds().json()["runs"][0]["results"], json!([]));
}
