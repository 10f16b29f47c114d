//! Groundshock against itself: materials, threads, size, memory and frames.
//!
//!     cargo bench --bench scale [-- cap laws formats slip triangles sweep threads growth million frames meshing large]

#[path = "../tests/common/mod.rs"]
mod common;
mod harness;

use harness::*;

const GIB: f64 = (1u64 << 30) as f64;

fn shock_tube() -> Job {
    Job::new("tests/data/tanks/rigid-pipe.toml")
}

fn cap() {
    let mises = Job::new(PEERS_MODEL);
    let cap = mises.clone().set("materials.clay={ regions = ['soil'], preset = 'shirakawa-clay' }");
    let [mises, cap] = side_by_side([&mises, &cap], 9).map(|run| 1e6 * run.seconds_an_iteration());
    report(
        "An iteration of the cap against one of von Mises",
        format!("{cap:.0} µs against {mises:.0} µs: {:.2} times", cap / mises),
        "1.5 times",
        cap <= 1.5 * mises,
    );
}

fn laws() {
    let [sand, clay] = ["sand", "rigid-pipe"].map(|name| Job::new(&format!("tests/data/tanks/{name}.toml")));
    let envelope = "{ law = 'exponential', a = 3e4, b = 1e-5, c = 2e4 }";
    let laws: [(&str, &Job, &[&str]); 7] = [
        ("Mohr–Coulomb", &sand, &["sand.model=mohr-coulomb", "sand.dilatancy_angle=5"]),
        ("A cap with a dilatancy angle", &sand, &["sand.dilatancy_angle=5"]),
        // A compression index and a γ₀ that follows the pressure make it as costly as it can be.
        ("Matsuoka's soil", &sand, &["sand.preset=matsuoka-sagami-sand", "sand.gamma0_exponent=0.5"]),
        ("A curved envelope", &clay, &[&format!("clay.strength={envelope}")]),
        ("A pore fluid", &clay, &["clay.pore_fluid={ air = 0.019, water = 0.7 }"]),
        (
            "Moduli that follow the pressure",
            &sand,
            &["sand.moduli={ law = 'shibata', porosity = 0.43, follows = 'current' }"],
        ),
        ("A shear modulus that follows the rate", &clay, &["clay.rate_stiffening={ factor = 2.5, time = 0.02 }"]),
    ];
    for (name, cap, keys) in laws {
        let other = keys.iter().fold(cap.clone(), |job, key| job.set(format!("materials.{key}")));
        let [cap, other] = side_by_side([cap, &other], 9).map(|run| 1e6 * run.seconds_an_iteration());
        report(
            &format!("{name}: an iteration against one of the cap"),
            format!("{other:.0} µs against {cap:.0} µs: {:.2} times", other / cap),
            "1.5 times",
            other <= 1.5 * cap,
        );
    }
}

/// Reports the whole time of one job over that of another.
fn compare(measure: &str, jobs: [&Job; 2], rounds: usize, target: f64) {
    let [first, second] = side_by_side(jobs, rounds);
    let (ratio, iterations) = (first.seconds / second.seconds, [&first, &second].map(|run| run.number("/iterations")));
    let figures = format!(
        "{:.3} s against {:.3} s, in {} iterations against {}: {ratio:.2} times",
        first.seconds, second.seconds, iterations[0], iterations[1]
    );
    report(measure, figures, &format!("{target} times"), ratio <= target);
}

fn formats() {
    let jobs = [
        ("von Mises's soil, undamped", Job::new(PEERS_MODEL), 15),
        ("the same at 5,440 elements", Job::new(PEERS_MODEL).tank(128, 40).steps(100), 3),
        ("the clay, with 20% damping", shock_tube(), 15),
        ("the clay, undamped", shock_tube().set("damping.ratio=0"), 9),
    ];
    for (name, job, rounds) in jobs {
        compare(&format!("Format 2 against format 1: {name}"), [&job.clone().set("format=2"), &job], rounds, 1.25);
    }
}

fn slip() {
    let small = Job::new("tests/data/tanks/slipping-pipe.toml").set("damping.ratio=0");
    let large = small.clone().set("mesh.refinement=4").steps(150);
    for (size, job, rounds) in [("the example's mesh", small, 9), ("one four times as fine", large, 1)] {
        for format in [1, 2] {
            let slipping = job.clone().set(format!("format={format}"));
            let measure =
                format!("A pipe that slips and parts against a bonded one, undamped, on {size}, in format {format}");
            compare(&measure, [&slipping, &slipping.clone().set("interfaces=[]")], rounds, 2.0);
        }
    }
}

fn large() {
    let clay = shock_tube().set("format=2");
    let slipping = Job::new("tests/data/tanks/slipping-pipe.toml").set("format=2");
    let jobs = [("format 1", shock_tube(), 9), ("format 2", clay.clone(), 9), ("slip", slipping, 9)];
    for (name, small, rounds) in jobs.into_iter().chain([("5,440 elements", clay.tank(128, 40).steps(100), 3)]) {
        let large = small.clone().set("solver.large_deformation=true");
        let runs = side_by_side([&large, &small], rounds);
        let [large, small] = runs.each_ref().map(|run| 1e6 * run.seconds_an_iteration());
        let whole = runs[0].seconds / runs[1].seconds;
        report(
            &format!("An iteration of large deformation against one of small strain, with {name}"),
            format!("{large:.0} µs against {small:.0} µs: {:.2} times; the whole run {whole:.2} times", large / small),
            "2 times",
            large <= 2.0 * small,
        );
    }
}

fn triangles() {
    let folder = tempfile::TempDir::new().unwrap();
    // Cutting adds a third to the nodes, so the triangles come from a coarser mesh.
    for ([around, rings], [cut_around, cut_rings], rounds) in [([32, 10], [24, 10], 21), ([128, 40], [112, 34], 5)] {
        let quadrilaterals = shock_tube().tank(around, rings).steps(200);
        let file = folder.path().join("tank.msh");
        timed(shock_tube().tank(cut_around, cut_rings).command("mesh").arg("--output").arg(&file));
        std::fs::write(&file, common::meshes::cut_into_triangles(&std::fs::read_to_string(&file).unwrap(), 1)).unwrap();
        let triangles = quadrilaterals.clone().set(format!("mesh={{ file = '{}' }}", file.display()));
        let runs = side_by_side([&triangles, &quadrilaterals], rounds);
        let unknowns = runs.each_ref().map(|run| 2.0 * run.number("/nodes"));
        let ratio = |seconds: [f64; 2]| (seconds[0] / unknowns[0]) / (seconds[1] / unknowns[1]);
        let whole = ratio(runs.each_ref().map(|run| run.seconds));
        let iteration = ratio(runs.each_ref().map(Timing::seconds_an_iteration));
        report(
            &format!("Triangles against quadrilaterals for each unknown, with {} and {}", unknowns[0], unknowns[1]),
            format!("{whole:.2} times the whole run, and {iteration:.2} times an iteration"),
            "1 times",
            whole <= 1.0,
        );
    }
}

fn threads() {
    let race = |job: Job, rounds: usize| {
        let mut shared = job.clone();
        shared.threads = 2;
        let [one, two] = side_by_side([&job, &shared], rounds);
        let histories = [&one, &two].map(|run| std::fs::read(run.folder.path().join("history.csv")).unwrap());
        assert!(histories[0] == histories[1], "the results depend on the threads");
        let measure =
            format!("Two threads against one, {} elements, {} steps", one.number("/elements"), one.number("/steps"));
        (
            measure,
            format!("{:.3} s against {:.3} s: {:.2} times faster", two.seconds, one.seconds, one.seconds / two.seconds),
            one.seconds / two.seconds,
        )
    };
    let (measure, figures, gain) = race(shock_tube().tank(192, 58), 3);
    report(&measure, figures, "1.7 times", gain >= 1.7);
    let (measure, figures, gain) = race(shock_tube(), 21);
    report(&measure, figures, "no slower, to within the 3% that runs vary by", gain >= 0.97);
}

fn describe(job: &Job, run: &Timing) {
    let share = |phase: &str| 100.0 * run.number(&format!("/timings/{phase}")) / run.number("/timings/total");
    let phases = ["setup", "factorizing", "solving", "sweeping", "stepping", "output"]
        .map(|phase| format!("{phase} {:.0}%", share(phase)));
    let (_, checked) = timed(&mut job.command("check"));
    let estimate = checked.split("about ").nth(1).and_then(|rest| rest.split(',').next()).unwrap_or("?");
    println!(
        "{} elements, {} steps, {:.2} s: {}",
        run.number("/elements"),
        run.number("/steps"),
        run.seconds,
        phases.join(", ")
    );
    println!("    peak memory {:.0} MiB, where check says {estimate}", run.number("/peak_memory_bytes") / GIB * 1024.0);
}

fn growth() {
    let jobs = [shock_tube(), shock_tube().tank(128, 40).steps(100), shock_tube().tank(408, 127).steps(100)];
    let runs = side_by_side(jobs.each_ref(), 3);
    jobs.iter().zip(&runs).for_each(|(job, run)| describe(job, run));
    let setup = runs[2].number("/timings/setup") / runs[2].number("/timings/total");
    report("Setup and modes, in the largest of those", format!("{:.1}%", 100.0 * setup), "10%", setup <= 0.1);
    let ([_, small, large], memory) =
        (runs.each_ref().map(|run| 1e3 * run.seconds_an_iteration()), runs[2].number("/peak_memory_bytes") / GIB);
    let figures = format!("{large:.1} ms against {small:.1} ms: {:.1} times, in {memory:.2} GiB", large / small);
    report(
        "An iteration at ten times the elements",
        figures,
        "11.5 times and 1.2 GiB",
        large <= 11.5 * small && memory <= 1.2,
    );
}

fn million() {
    let mut job = shock_tube().tank(704, 222).steps(100).set("output.frames=2");
    job.threads = 2;
    let run = job.run();
    describe(&job, &run);
    let (unknowns, memory) = (2.0 * run.number("/nodes"), run.number("/peak_memory_bytes") / GIB);
    report(
        &format!("{unknowns} unknowns, 100 steps, two threads"),
        format!("{:.0} s in {memory:.2} GiB", run.seconds),
        "2.5 GiB",
        memory <= 2.5,
    );
}

fn frames() {
    for threads in [1, 2] {
        let mut bare = shock_tube().tank(192, 58).steps(1000);
        bare.threads = threads;
        let [bare, filmed] = side_by_side([&bare, &bare.clone().set("output.frames=100")], 1);
        let (measure, added) = (
            format!("100 frames in 1,000 steps, {} elements, --threads {threads}", bare.number("/elements")),
            filmed.seconds / bare.seconds - 1.0,
        );
        report(
            &measure,
            format!("{:.1} s against {:.1} s: {:+.0}%", filmed.seconds, bare.seconds, 100.0 * added),
            "+20%",
            added <= 0.2,
        );
    }
}

fn meshing() {
    let mut job = Job::new("models/templates/arch.toml").set("mesh.refinement=11.2").set("output.frames=0");
    job = job.set("stages.shot.duration=80 ms");
    let folder = tempfile::TempDir::new().unwrap();
    let (meshed, _) = timed(job.command("mesh").arg("--output").arg(folder.path().join("section.msh")));
    let run = job.run();
    let stepping = run.number("/timings/total") - run.number("/timings/setup");
    report(
        &format!("Meshing a section of {} elements, against its first 100 steps", run.number("/elements")),
        format!("{meshed:.2} s against {stepping:.1} s: {:.3} times", meshed / stepping),
        "0.1 times",
        meshed <= 0.1 * stepping,
    );
}

fn sweep() {
    let (folder, job) = (tempfile::TempDir::new().unwrap(), shock_tube().set("output.frames=0"));
    let walls: Vec<String> = (0..100).map(|index| format!("{} um", 500 + 20 * index)).collect();
    let (file, model) = (folder.path().join("walls.toml"), repository("tests/data/tanks/rigid-pipe.toml"));
    let text = format!("format = 1\nmodel = '{model}'\nset.output.frames = 0\nvary.mesh.wall = {walls:?}");
    std::fs::write(&file, text).unwrap();
    let singly: f64 = walls.iter().map(|wall| job.clone().set(format!("mesh.wall={wall}")).run().seconds).sum();
    let (swept, _) =
        timed(groundshock().args(["sweep", "--quiet", "--jobs", "2", "--output"]).arg(folder.path()).arg(file));
    let figures = format!("{swept:.1} s against {singly:.1} s: {:.2} times", swept / singly);
    report(
        "A sweep of 100 cases on two cores, against one run after another",
        figures,
        "0.6 times",
        swept <= 0.6 * singly,
    );
}

fn main() {
    run_parts(&[
        ("cap", cap),
        ("laws", laws),
        ("formats", formats),
        ("slip", slip),
        ("triangles", triangles),
        ("sweep", sweep),
        ("threads", threads),
        ("growth", growth),
        ("million", million),
        ("frames", frames),
        ("meshing", meshing),
        ("large", large),
    ]);
}
