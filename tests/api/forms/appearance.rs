//! Answers to fields that have bounds, or are signatures.

use super::*;
use crate::data::upload_as;

#[tokio::test]
async fn a_number_must_lie_within_its_bounds_to_the_last_digit() {
    let site = Site::with_fields(json!([
        { "key": "hours", "label": "Hours", "type": "NUMBER", "minimum": "0.5", "maximum": "24" },
        { "key": "cold", "label": "Cold", "type": "NUMBER", "maximum": "-18" },
        { "key": "crew", "label": "Crew", "type": "NUMBER", "minimum": "1" },
    ]))
    .await;
    for answers in [
        json!({ "hours": "0.50", "cold": -18, "crew": 1 }),
        json!({ "hours": "24.000", "cold": -100, "crew": "1e30" }),
    ] {
        site.ann.submit(&site.template, answers).await;
    }
    let answers = json!({ "hours": "24.00000000000000000001", "cold": -9, "crew": 0 });
    let refused = site.submit(json!({ "answers": answers })).await;
    assert_eq!(
        each(&refused.error()["extensions"]["problems"], "message"),
        [
            "Give a number from 0.5 to 24.",
            "Give a number of at most -18.",
            "Give a number of at least 1."
        ]
    );
}

#[tokio::test]
async fn a_signature_is_one_picture() {
    let field =
        json!({ "key": "sign", "label": "Sign", "type": "FILE", "appearance": "SIGNATURE" });
    let site = Site::with_fields(json!([field])).await;
    let file = async |content_type| upload_as(&site.ann, "sign", content_type, b"ink").await;
    let (png, jpeg, svg) =
        (file("image/png").await, file("image/jpeg").await, file("image/svg+xml").await);

    for files in [json!([png, jpeg]), json!([svg])] {
        let refused = site.submit(json!({ "answers": { "sign": files } })).await;
        assert_eq!(wrong_fields(&refused), ["answers.sign"]);
    }
    let stored = site.submit(json!({ "answers": { "sign": [png] } })).await;
    assert_eq!(each(&stored.first()["answers"]["sign"], "id"), [png]);
}
