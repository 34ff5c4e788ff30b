mod fetching;
mod networks;

use super::{audioset, nearest_words};

fn vocabulary() -> super::Vocabulary {
    let names = "Cough|Throat clearing|Sneeze|Animal|Dog|Bark|Bow-wow|Wild animals|Roaring cats (lions, tigers)|Thunderstorm|Thunder";
    audioset::vocabulary(names.split('|').map(str::to_owned).collect())
}

#[test]
fn a_broad_label_or_none_comes_before_a_doubtful_one_and_no_wild_species_is_named() {
    let label = |heard: &[(usize, f32)]| {
        let mut scores = [0.0; 11];
        heard.iter().for_each(|&(class, score)| scores[class] = score);
        vocabulary().label_for(&scores)
    };
    assert_eq!(label(&[(3, 0.9), (5, 0.7)]), Some("Dog"));
    assert_eq!(label(&[(0, 0.5), (2, 0.1)]), Some("Cough"));
    assert_eq!(label(&[(0, 0.5), (2, 0.4)]), Some("Cough or sneeze"));
    assert_eq!(label(&[(7, 0.7), (8, 0.9)]), Some("Animal"));
    assert_eq!(label(&[(4, 0.1), (10, 0.1)]), None);
}

#[test]
fn a_word_is_a_family_or_a_class_in_any_case_and_number() {
    let vocabulary = vocabulary();
    let classes = |word| vocabulary.term(word).map(|term| term.classes.clone());
    assert_eq!(classes(" Thunder"), Some(vec![9, 10]));
    assert_eq!([classes("dogs"), classes("roaring cat"), classes("tigers)")], [Some(vec![4]), Some(vec![8]), None]);
    let nearest = |word| nearest_words(word, vocabulary.terms.iter().map(|term| term.word.as_str()))[0];
    assert_eq!([nearest("tunder"), nearest("throat"), nearest("big dog")], ["thunder", "throat clearing", "dog"]);
}
