use super::case::cases;
use super::coverage::titles;
use super::world::{World, freeze};
use crate::support::*;

#[tokio::test]
async fn every_case_refuses_the_anonymous_the_operator_and_the_user_without_the_permission() {
    let app = TestApp::start().await;
    let (world, operator) = (World::build(&app, "acme").await, app.operator().await);
    freeze(&app).await;

    let mut wrong = Vec::new();
    for case in cases() {
        let (anonymous, without) = (&app.anonymous(), world.holder(case.refused));
        let expectations = match case.expected {
            "public" => Vec::new(),
            "operator" => vec![
                (anonymous, "UNAUTHENTICATED"),
                (&world.owner, "FORBIDDEN"),
                (&operator, "yes"),
            ],
            "open" => {
                vec![
                    (anonymous, "UNAUTHENTICATED"),
                    (&operator, case.for_the_operator()),
                    (without, "yes"),
                ]
            }
            refusal => vec![
                (anonymous, "UNAUTHENTICATED"),
                (&operator, case.for_the_operator()),
                (without, refusal),
                (&world.owner, "yes"),
            ],
        };
        for (client, expected) in expectations {
            let reply = client.send(&case.with(&world.ids), json!({})).await;
            let is_refused_above = || {
                case.is_of_a_nested_field() && client.id == without.id && reply.first().is_null()
            };
            if case.outcome(&reply) != expected || is_refused_above() {
                wrong.push(format!(
                    "{}\n  expected {expected} for {:?}, got {}",
                    case.document, client.email, reply.0
                ));
            }
        }
        if case.expected == "public" {
            // These hold made-up secrets, so the answer is a refusal; but not the one for a missing
            // token.
            let (reply, no_token) = (
                anonymous.send(case.document, json!({})).await,
                anonymous.send("{ me { id } }", json!({})).await,
            );
            assert!(
                reply.0.get("data").is_some()
                    && reply.0["errors"][0]["message"] != no_token.message(),
                "{}",
                reply.0
            );
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[tokio::test]
async fn another_tenants_id_gets_the_answer_of_a_made_up_or_malformed_one_wherever_it_is_put() {
    let app = TestApp::start().await;
    let (world, other) = (World::build(&app, "acme").await, World::build(&app, "other").await);
    freeze(&app).await;

    let mut wrong = Vec::new();
    for case in cases().iter().filter(|case| case.expected != "operator") {
        for place in 0..case.id_count() {
            let answer_to =
                async |stranger: &dyn Fn(&str) -> String| {
                    let document = case.filled(|at, name| {
                        if at == place { stranger(name) } else { world.ids[name].clone() }
                    });
                    world.owner.send(&document, json!({})).await
                };
            let made_up = answer_to(&|_| MADE_UP_ID.to_owned()).await;
            let (foreign, malformed) = (
                answer_to(&|name| other.ids[name].clone()).await,
                answer_to(&|_| "x".repeat(36)).await,
            );
            let is_let_through =
                case.document.starts_with("mutation") && case.outcome(&made_up) == "yes";
            if foreign != made_up
                || malformed != made_up
                || is_let_through
                || case.outcome(&made_up) == "INTERNAL"
            {
                wrong.push(format!(
                    "id {place} of {}\n  made up {}\n  foreign {}\n  malformed {}",
                    case.document, made_up.0, foreign.0, malformed.0
                ));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// A change in who may do what shows in review as a change to this snapshot.
#[tokio::test]
async fn each_permission_alone_opens_what_the_grid_says() {
    let app = TestApp::start().await;
    let world = World::build(&app, "acme").await;
    freeze(&app).await;

    let mut grid =
        String::from("Y allowed, F forbidden, - hidden or empty, ? refused as bad input\n\n");
    let column = |number: usize| char::from(b'a' + number as u8);
    for (number, (held, _)) in world.holders.iter().enumerate() {
        grid += &format!("{} {held}\n", column(number));
    }
    grid += &format!(
        "\n{:<48}{}\n",
        "",
        String::from_iter((0..world.holders.len()).flat_map(|number| [' ', column(number)]))
    );
    let cases = Vec::from_iter(cases().into_iter().filter(|case| case.expected != "public"));
    for (case, title) in cases.iter().zip(titles(&cases)) {
        grid += &format!("{title:<48}");
        for (_, holder) in &world.holders {
            grid += match case
                .outcome(&holder.send(&case.with(&world.ids), json!({})).await)
                .as_str()
            {
                "yes" => " Y",
                "FORBIDDEN" => " F",
                "NOT_FOUND" | "null" | "empty" => " -",
                "BAD_USER_INPUT" => " ?",
                other => panic!("{title} gave {} {other}", holder.email),
            };
        }
        grid += "\n";
    }
    insta::assert_snapshot!("grid", grid);
}
