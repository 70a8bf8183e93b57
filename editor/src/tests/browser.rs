//! Finding, starring and stepping through the examples.

use super::harness::*;
use eigenpatch_runtime::examples::Example;

fn browsing() -> EditorHarness {
    let mut harness = EditorHarness::of(Example::named("welcome").unwrap().text);
    harness.click_on("Examples");
    harness
}

fn title(name: &str) -> String {
    Example::named(name).unwrap().patch().name
}

fn search(harness: &mut EditorHarness, words: &str) {
    harness.click_on("Search");
    harness.enter(words);
}

#[test]
fn only_the_open_examples_group_is_unfolded_until_another_is_clicked() {
    let mut harness = browsing();
    assert!(harness.find(&title("paper-drum")).is_empty());
    harness.click_on("DRUMS AND KITS");
    harness.click_on(&title("paper-drum"));
    assert_eq!(harness.snapshot().name, title("paper-drum"));
    assert!(harness.find(&title("welcome")).is_empty());
}

#[test]
fn a_search_opens_its_best_match_and_the_keys_then_play_and_step_through_the_rest() {
    let mut harness = browsing();
    search(&mut harness, "basses");
    let basses = Vec::from_iter(EXAMPLES.iter().filter(|example| example.group == "Basses"));
    assert_eq!(harness.snapshot(), basses[0].patch());
    harness.key(iced::keyboard::Key::Character("a".into()), Some(Code::KeyA), true);
    for (key, index) in [(Named::ArrowDown, 1), (Named::PageUp, 0), (Named::ArrowUp, basses.len() - 1)] {
        harness.press(key);
        assert_eq!(harness.snapshot().name, basses[index].patch().name);
    }
    assert!(harness.editor.piano.is_playing() && !harness.find("basses").is_empty());

    harness.click(EMPTY);
    harness.press(Named::ArrowDown);
    assert_eq!(harness.selected().len(), 1);
}

#[test]
fn a_search_that_finds_nothing_says_so_and_leaves_the_patch() {
    let mut harness = browsing();
    search(&mut harness, "zzzzzz");
    harness.press(Named::PageDown);
    assert!(!harness.find("Nothing is found.").is_empty() && harness.notice().contains("no other"));
    assert_eq!(harness.snapshot().name, title("welcome"));
}

#[test]
fn enter_in_an_empty_search_gives_the_keys_back_and_leaves_the_patch() {
    let mut harness = browsing();
    search(&mut harness, " ");
    harness.key(iced::keyboard::Key::Character("a".into()), Some(Code::KeyA), true);
    assert!(harness.editor.piano.is_playing());
    assert_eq!(harness.snapshot().name, title("welcome"));
}

#[test]
fn favourites_of_two_windows_and_of_a_later_version_are_all_kept() {
    let mut first = browsing();
    let file = first.home.path().join("favourites.txt");
    std::fs::write(&file, "not-yet-made\r\n").unwrap();
    let mut second = EditorHarness::at_home(Example::named("pad").unwrap().text, first.home.clone());
    first.command('F');
    second.command('F');
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "not-yet-made\npad\nwelcome\n");

    let mut harness = first.reopen(|_| ());
    harness.click_on("Examples");
    let only_favourites = harness.find("☆")[0];
    harness.click(only_favourites);
    for name in ["pad", "welcome", "pad"] {
        harness.press(Named::PageDown);
        assert_eq!(harness.snapshot().name, title(name));
    }
    harness.click_on("★");
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "not-yet-made\nwelcome\n");
}

#[test]
fn a_favourite_that_cannot_be_kept_gives_the_cause() {
    let mut harness = browsing();
    std::fs::create_dir(harness.home.path().join("favourites.txt")).unwrap();
    harness.command('F');
    assert!(harness.notice().contains("favourites.txt") && harness.find("★").is_empty());
}

#[test]
fn the_perform_view_says_how_to_play_and_has_the_examples_at_a_key() {
    let mut harness = browsing();
    harness.click_on("Perform");
    assert!(!harness.find(&harness.snapshot().about).is_empty() && harness.find("Search").is_empty());
    harness.press(Named::F6);
    search(&mut harness, "pad");
    harness.press(Named::ArrowDown);
    assert!(![title("welcome"), title("pad")].contains(&harness.snapshot().name));
}
