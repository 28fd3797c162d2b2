//! Holds the source to the layout of `docs/architecture.md`: imports point down, and no folder has a circle.
//!
//! Test code is free to import anything, such as `simulate`.

mod imports;
mod manual;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use imports::{Module, Tree};

/// Folders whose members have an order, from the top. Names on one step may not import each other.
const STAIRS: [(&str, &str); 2] = [
    (
        "",
        "bindings cli analysis,archive,bedforms,channel,compare,forecast,grid,profile,simulate,vessel dynamics page run format geostat survey stats error,progress",
    ),
    ("dynamics", "method indicators predict change migration quality plan pattern stack"),
];
/// A folder's own file.
const HEAD: &str = "mod";

/// Which member of a folder imports which, with one file that does so.
type Graph = BTreeMap<(String, String), String>;

fn graphs(tree: &Tree) -> BTreeMap<Module, Graph> {
    let mut graphs = BTreeMap::<Module, Graph>::new();
    for (from, to) in tree.imports() {
        let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
        let [one, other] =
            [&from, &to].map(|module| module.get(shared).map_or(HEAD, String::as_str).to_owned());
        let example = format!("{} imports {}", from.join("/"), to.join("/"));
        graphs.entry(from[..shared].to_vec()).or_default().entry((one, other)).or_insert(example);
    }
    graphs
}

fn leads(graph: &Graph, from: &str, to: &str) -> bool {
    let (mut seen, mut waiting) = (BTreeSet::new(), vec![from]);
    while let Some(here) = waiting.pop() {
        let onward = graph.keys().filter(|edge| edge.0 == here).map(|edge| edge.1.as_str());
        waiting.extend(onward.filter(|&next| seen.insert(next)));
    }
    seen.contains(to)
}

fn faults(tree: &Tree, stairs: &[(&str, &str)]) -> Vec<String> {
    let mut faults = Vec::new();
    for (folder, graph) in graphs(tree) {
        let order = stairs.iter().find(|stair| stair.0 == folder.join("/")).map(|stair| stair.1);
        for ((from, to), example) in &graph {
            let step =
                |name: &str| order?.split(' ').position(|step| step.split(',').any(|member| member == name));
            let fault = match (step(from), step(to)) {
                (Some(own), Some(other)) if other < own => "points up",
                (Some(own), Some(other)) if other == own => "stays on one step",
                (None, _) | (_, None) if order.is_some() => "has no place in the layout",
                _ if leads(&graph, to, from) => "is part of a circle",
                _ => continue,
            };
            faults.push(format!("{example}, which {fault}"));
        }
    }
    faults
}

#[test]
fn imports_point_down_and_form_no_circle() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    for (file, stairs) in [("host/src/lib.rs", &STAIRS[..]), ("core/src/lib.rs", &[])] {
        let tree = Tree::read(&root.join(file));
        assert!(tree.imports().len() > 10, "{file} was not understood");
        let faults = faults(&tree, stairs);
        assert!(faults.is_empty(), "in {file}:\n{}", faults.join("\n"));
    }
}

#[test]
fn each_kind_of_fault_is_found() {
    let found = |low: &str, job: &str, one: &str| {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("low")).unwrap();
        for (name, text) in [
            ("lib.rs", "mod job; mod other; mod low; pub use low::One;"),
            ("job.rs", &format!("pub struct Job; {job}")),
            ("other.rs", "use crate::One; pub fn run() {}"),
            ("low/mod.rs", &format!("mod one; mod two; pub use one::One; pub use two::Two; {low}")),
            ("low/one.rs", &format!("pub struct One; {one}")),
            ("low/two.rs", "use super::One; pub struct Two;"),
        ] {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        faults(&Tree::read(&folder.path().join("lib.rs")), &[("", "job,other low")]).join("; ")
    };
    assert_eq!(found("#[cfg(test)] mod tests { use crate::job::Job; }", "", ""), "");
    assert_eq!(found("use crate::{job::Job};", "", ""), "low imports job, which points up");
    assert_eq!(
        found("", "fn f() { assert!(crate::other::run()) }", ""),
        "job imports other, which stays on one step"
    );
    assert!(
        found("", "", "use super::Two as Second;")
            .contains("low/one imports low/two, which is part of a circle")
    );
    assert!(
        found("const N: u8 = 0; fn f(_: One) {}", "", "use super::N;")
            .contains("low/one imports low, which is part")
    );
}
