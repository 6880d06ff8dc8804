//! Several effects in a row, of any hosts.

use madfx::Image;

use crate::GAIN;
use crate::desktop::wait_for;
use crate::studio::{LEFT, RIGHT, Studio, effect, scaled};

#[test]
fn effects_are_added_tuned_moved_switched_off_and_removed() {
    let studio = Studio::new();
    let desktop = studio.open(&["preview", "invert", "in.png"]);
    desktop.see([55, 155, 255]);
    desktop.press("a");
    desktop.answer_dialog("ctrl+o", "my fx/Gain.fx");
    desktop.see_title("Gain - madfx");
    desktop.press("ctrl+Prior");
    // 255 less half of each colour.
    desktop.see([155, 205, 255]);
    desktop.press("Next");
    desktop.see_title("Invert - madfx");
    desktop.press("o");
    desktop.see(scaled(LEFT, 0.5));
    desktop.press("o");
    desktop.press("Prior");
    desktop.see([155, 205, 255]);
    desktop.press("Delete");
    desktop.see([55, 155, 255]);
}

#[test]
fn a_chain_is_exported_copied_saved_and_opened_whole() {
    let studio = Studio::new();
    studio.write("Order.fx", &effect("", "return color.ORDER;"));
    let later =
        "--then bevel-pixels --scale 2 --then Order.fx -D ORDER=bgra --then Order.fx -D ORDER=grba --separately";
    let desktop = studio.open(&[&GAIN[..], &later.split(' ').collect::<Vec<_>>()].concat());
    desktop.see([50, 0, 100]);
    let exported = studio.save(&desktop, "ctrl+e", "out.png");
    let picture = Image::decode(&exported).unwrap();
    assert_eq!((picture.width(), picture.pixels()[0]), (32, [50, 0, 100, 255]));
    assert_eq!(studio.run_copied_command(&desktop), exported);
    studio.save(&desktop, "ctrl+s", "chain.json");
    drop(desktop);

    let desktop = studio.open(&["preview", "invert", "in.png"]);
    desktop.see([55, 155, 255]);
    desktop.answer_dialog("ctrl+o", "chain.json");
    desktop.see([50, 0, 100]);
    assert_eq!(studio.save(&desktop, "ctrl+e", "again.png"), exported);
}

#[test]
fn an_enlarged_result_is_compared_and_inspected_in_place() {
    let studio = Studio::new();
    let desktop = studio.open(&[&GAIN[..], &["--then", "bevel-pixels"]].concat());
    let corner = desktop.see(scaled(LEFT, 0.5));
    desktop.press("c");
    assert_eq!(desktop.see(LEFT), corner);
    desktop.press("c");
    wait_for("the whole result", || desktop.screenshot().find(LEFT).next().is_none().then_some(()));

    // The pixel is past the size of the first effect's result. Its input is nowhere but in the inspector's swatch.
    let [x, y] = desktop.see(scaled(RIGHT, 0.5));
    desktop.click([x + 100, y + 200]);
    wait_for("the input's swatch", || desktop.screenshot().find(RIGHT).nth(50));
}

#[test]
fn another_hosts_slider_gives_the_bytes_of_its_command() {
    let studio = Studio::new();
    let source =
        effect("//#PARAM percent gain 0.5 : Gain : Dims it.\nfloat gain;", "return float4(color.bgr * gain, 1);");
    studio.write("Dim.fx", &source.replace("tech_main", "ConstructEffect"));
    let desktop = studio.open(&["preview", "Dim.fx", "in.png"]);
    desktop.see([0, 50, 100]);
    desktop.drag_slider_to_end([0, 100, 200]);
    assert_eq!(studio.save(&desktop, "ctrl+e", "out.png"), studio.run_copied_command(&desktop));
}

#[test]
fn an_invisible_result_has_a_warning() {
    let studio = Studio::new();
    studio.write("Gone.fx", &effect("", "return float4(color.rgb, 0);"));
    let desktop = studio.open(&["preview", "Gone.fx", "in.png"]);
    wait_for("the count of warnings", || desktop.screenshot().find(crate::WARNING).next());
}

#[test]
fn a_slow_effect_has_a_coarse_picture_first_and_then_its_own() {
    let studio = Studio::new();
    studio.paint("in.png", [128, 128], |x| if x % 2 == 0 { LEFT } else { RIGHT });
    let slow = "float4 x = color; [loop] for (int i = 0; i < 30; i++) x = abs(sin(x + 1));
        return float4(color.rgb * gain + x.rgb / 10000, 1);";
    studio.write("my fx/Gain.fx", &effect("float gain;", slow));
    let desktop = studio.open(&[&GAIN[..], &["--executor", "scalar"]].concat());
    desktop.see(scaled(LEFT, 0.5));
    let [x, y] = desktop.slider();
    desktop.point_at([x + 5, y]);
    desktop.xdotool(&["mousedown", "1"]);

    // A smaller image has the mean of the stripes, which the true picture never has. It may come and go unseen.
    let mut ends = [(desktop.size[0] - 2, 1.25), (x - 40, 0.25)].into_iter().cycle();
    let gain = wait_for("a coarse picture", || {
        let (x, gain) = ends.next()?;
        desktop.point_at([x, y]);
        let is_coarse = wait_for("a picture", || {
            let screenshot = desktop.screenshot();
            let shows = |color| screenshot.find(scaled(color, gain)).nth(4000).is_some();
            let is_mean = shows([120, 90, 60]);
            (is_mean || shows(LEFT)).then_some(is_mean)
        });
        is_coarse.then_some(gain)
    });
    desktop.see(scaled(LEFT, gain));
}
