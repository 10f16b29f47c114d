//! The report of a sweep.

use crate::common::*;
use crate::shell::*;
use crate::sweeps::{sweep, with_column, with_sweep};

fn report(shell: &Shell) -> String {
    sweep(shell).expect(0, &[]);
    shell.read("output/walls/report.html")
}

fn has_chart(page: &str, reading: &str) -> bool {
    page.contains(&format!("Peak {reading}"))
}

/// The row of a reading in the table of them all.
fn row<'a>(page: &'a str, reading: &str) -> &'a str {
    let table = page.split("Every reading").nth(1).unwrap();
    table.split("<tr").find(|row| row.contains(&format!(">{reading}<"))).expect(reading)
}

#[test]
fn every_reading_is_drawn_or_the_page_says_why_not() {
    let pipe = "set.pipes = [{ name = 'pipe', region = 'pipe', angles = [0, 30, 60, 90, 120] }]";
    let shell = with_sweep(&format!("{pipe}\nvary.mesh.wall = ['1 mm', '2 mm']"));
    let (page, table) = (report(&shell), shell.read("output/walls/sweep.csv"));
    let readings: Vec<&str> =
        table.lines().next().unwrap().split(',').filter_map(|name| name.strip_suffix(".min")).collect();
    assert!(readings.len() > 30);
    for reading in readings {
        assert_ne!(has_chart(&page, &format!("{reading} ")), row(&page, reading).contains("not drawn"), "{reading}");
    }
    assert!(has_chart(&page, "pipe.vertical_diameter_change") && has_chart(&page, "pipe.0.earth_pressure"));
}

/// On the line of symmetry nothing moves sideways.
#[test]
fn round_off_is_no_trend_and_has_no_cause() {
    let probe = "set.probes.crown.record = ['ux', 'uy']\n";
    let scatter = "[scatter]\nsamples = 8\nvary.damping.ratio = { distribution = 'uniform', between = [0.1, 0.3] }";
    for cases in ["vary.damping.ratio = [0.1, 0.3]", scatter] {
        let shell = with_sweep(&[probe, cases].concat());
        let page = report(&shell);
        assert!(has_chart(&page, "crown.uy") && !has_chart(&page, "crown.ux"));
        assert!(row(&page, "crown.ux").contains("next to nothing"));
        if cases == scatter {
            let causes = shell.read("output/walls/sensitivity.csv");
            assert!(causes.contains("crown.uy.min") && !causes.contains("crown.ux"), "{causes}");
        }
    }
}

#[test]
fn values_are_in_the_order_of_their_sizes() {
    let loads = "vary.stages.0.loads.0.value = ['1 MPa', '20 kPa', '100 kPa', 5e4]";
    let page = report(&with_column(&format!("{loads}\nvary.materials.soil.poisson = [0.2, 0.3]")));
    let chart = page.split("against materials.soil.poisson").nth(1).unwrap();
    let legend = chart.split("class=\"legend\"").nth(1).unwrap();
    assert!(["20 kPa", "50000", "100 kPa", "1 MPa"].map(|name| legend.find(name).expect(name)).is_sorted());
}

#[test]
fn a_peak_that_changes_its_sign_is_given_by_its_size() {
    let load = 1e-3 * CONSTRAINED_MODULUS;
    let page = report(&with_column(&format!("vary.stages.0.loads.0.value = [{}, {load}]", -2.0 * load)));
    assert!([">1 mm<", ">2 mm<", "the sign changes"].iter().all(|text| row(&page, "top.uy").contains(text)));
}

#[test]
fn each_finished_case_is_linked_whatever_its_name() {
    let shell = with_column("vary.title = ['5% <é>', 'a\"#b', 'left out']");
    for shard in ["1/3", "2/3"] {
        shell.call(&["sweep", "walls.toml", "--shard", shard]).expect(0, &[]);
    }
    let page = shell.read("output/walls/report.html");
    let links: Vec<&str> = page.split("<a href=\"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    assert!(links.len() == 3 && !page.contains("<é>"), "{links:?}");
    for link in links {
        let path = percent_encoding::percent_decode_str(link).decode_utf8().unwrap();
        assert!(shell.path("output/walls").join(&*path).is_file(), "{link}");
    }
}
