//! Checks that a reader of the blocks gets exactly the rows that they may see.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_reader_gets_exactly_the_rows_that_they_may_see(
        rows in vec((1..6i32, 1..40i32, 0..2u64, 0..600usize), 0..400),
        block_rows in 1..400usize,
        held in vec(0..4u8, 1..7),
        needed in vec(1..4u8, 1..41),
    ) {
        let view = FormViewFilter::of_scopes(held, needed);
        let (mut blocks, mut rank, mut expected) = (Blocks::default(), 0, Vec::new());
        for (index, (template_no, unit_no, step, length)) in rows.into_iter().enumerate() {
            rank += step;
            let content = vec![index as u8; length];
            blocks.push((template_no, unit_no), rank, &content).unwrap();
            if index % block_rows == 0 {
                blocks.finish_block().unwrap();
            }
            if view.includes(template_no, unit_no) {
                expected.push((rank, template_no, unit_no, content));
            }
        }
        blocks.finish_block().unwrap();

        let mut found = Vec::new();
        for block in blocks.visible_to(&view).map(Result::unwrap) {
            let keep = |row: StoredRow| {
                found.push((row.rank, row.template_no, row.unit_no, row.content.0.to_vec()));
                block.ranks.contains(&row.rank).then_some(())
            };
            prop_assert!(block.for_each(keep).is_some());
        }
        expected.sort();
        found.sort();
        prop_assert_eq!(found, expected);
    }
}
