//! Every link of the manual leads to a file, a heading or an item of the code.

use std::fs;
use std::path::{Path, PathBuf};

fn anchor(heading: &str) -> String {
    let kept = heading
        .trim_start_matches('#')
        .trim()
        .chars()
        .filter(|it| it.is_alphanumeric() || " -_".contains(*it));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

fn broken(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let leads_somewhere = |name: &str, link: &str| {
        let (file, heading) = link.split_once('#').unwrap_or((link, ""));
        let target = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
        let Ok(content) = fs::read(&target) else { return false };
        let content = String::from_utf8_lossy(&content);
        let mut code = content.lines().filter(|line| !line.trim_start().starts_with("//"));
        let has_item =
            |line: &str| line.split(|it: char| !it.is_alphanumeric() && it != '_').any(|it| it == name);
        (!file.ends_with(".rs") || code.any(has_item))
            && (heading.is_empty() || content.lines().any(|it| it.starts_with('#') && anchor(it) == heading))
    };
    let links = text.match_indices("](").map(|(at, _)| {
        (text[..at].rsplit('[').next().unwrap().trim_matches('`'), text[at + 2..].split(')').next().unwrap())
    });
    let broken = links.filter(|(name, link)| !link.starts_with("http") && !leads_somewhere(name, link));
    broken.map(|(name, link)| format!("{}: [{name}]({link})", page.display())).collect()
}

#[test]
fn no_link_is_broken() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let folders = [".", "docs", "docs/guides", "docs/method", "firmware-example"];
    let files =
        folders.iter().flat_map(|it| fs::read_dir(root.join(it)).unwrap()).map(|it| it.unwrap().path());
    let pages: Vec<PathBuf> = files.filter(|file| file.extension().is_some_and(|it| it == "md")).collect();
    let broken = Vec::from_iter(pages.iter().flat_map(|page| broken(page)));
    assert!(pages.len() > 30 && broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn each_kind_of_broken_link_is_found() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.rs"), "// gone\nfn fit() {}").unwrap();
    let page = "## `--out`, 1.\n[a](#--out-1) [`fit`](a.rs) [b](#other) [c](b.md) [`gone`](a.rs)";
    fs::write(folder.path().join("a.md"), page).unwrap();
    assert_eq!(broken(&folder.path().join("a.md")).len(), 3);
}
