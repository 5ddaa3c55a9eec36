use reqwest::Method;

use super::*;

/// Every way in that a user can hold.
struct Held {
    session: Value,
    command_line_token: String,
    link: String,
    api_key: String,
}

impl Held {
    async fn by(app: &TestApp, acme: &Tenant, user: &Client) -> Self {
        let printed = app.run(&["token", "--tenant", "acme", "--email", &user.email]).await.stdout;
        let create_key =
            "mutation($user: ID) { createApiKey(name: \"Payroll\", userId: $user) { secret } }";
        Self {
            session: sign_in(app, &user.email, PASSWORD).await.first().clone(),
            command_line_token: String::from_utf8(printed).unwrap().trim().to_owned(),
            link: secret_in(&text(
                &acme.admin.ask(CREATE_LINK, json!({ "user": user.id })).await["url"],
            )),
            api_key: text(&acme.admin.ask(create_key, json!({ "user": user.id })).await["secret"]),
        }
    }

    async fn working(&self, app: &TestApp) -> Vec<&str> {
        let (nobody, token) = (app.anonymous(), text(&self.session["token"]));
        let download =
            nobody.with_token(&token).get(&format!("/files/attachments/{MADE_UP_ID}")).await;
        let socket = Socket::initialising(&nobody.with_token(&token)).await.receive().await;
        let refreshed =
            nobody.send(REFRESH, json!({ "token": self.session["refreshToken"] })).await;
        let open_link = "query($token: String!) { passwordLink(token: $token) { __typename } }";
        let link = nobody.send(open_link, json!({ "token": self.link })).await;
        let ways = [
            ("access token", holder(app, &token).await.is_some()),
            ("download", download.status() != 401),
            ("socket", socket.is_ok()),
            ("refresh token", refreshed.first().is_object()),
            ("command-line token", holder(app, &self.command_line_token).await.is_some()),
            ("link", link.first().is_object()),
            ("API key", holder(app, &self.api_key).await.is_some()),
        ];
        ways.into_iter().filter(|(_, works)| *works).map(|(way, _)| way).collect()
    }
}

async fn import(acme: &Tenant, user: &Client, name: &str, active: &str) {
    let file = format!("Name,Email,Active\n{name},{},{active}\n", user.email);
    let uploaded = acme
        .admin
        .http(Method::POST, "/files/uploads?name=people.csv")
        .body(file)
        .send()
        .await
        .unwrap();
    let upload: Value = uploaded.json().await.unwrap();
    let import = "mutation($file: ID!) { importPeople(file: { uploadId: $file }, dryRun: false) { updated } }";
    assert_eq!(acme.admin.ask(import, json!({ "file": upload["id"] })).await["updated"], 1);
}

#[tokio::test]
async fn reactivation_brings_back_api_keys_and_nothing_else() {
    let app = TestApp::start().await;
    // With the clock stopped, nothing can rest on what was issued when.
    app.set_clock("2027-01-04T08:00:00Z").await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;

    let held = Held::by(&app, &acme, &ann).await;
    acme.update_user(&ann, json!({ "active": true, "name": "Anne" })).await;
    import(&acme, &ann, "Ann", "yes").await;
    assert_eq!(held.working(&app).await.len(), 7, "other changes end nothing");
    acme.update_user(&ann, json!({ "active": false })).await;
    assert_eq!(held.working(&app).await, [""; 0]);
    acme.update_user(&ann, json!({ "active": true })).await;
    assert_eq!(held.working(&app).await, ["API key"]);

    let held = Held::by(&app, &acme, &ann).await;
    assert_eq!(held.working(&app).await.len(), 7, "she signs in anew");
    import(&acme, &ann, "Ann", "no").await;
    import(&acme, &ann, "Ann", "yes").await;
    assert_eq!(held.working(&app).await, ["API key"]);
}

#[tokio::test]
async fn a_socket_closes_even_if_it_never_saw_its_user_inactive() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;
    let mut socket = Socket::subscribed(&ann, "subscription { permissionsChanged { at } }").await;

    let set = |active| format!("UPDATE users SET active = {active} WHERE id = '{}';", ann.id);
    app.sql().await.batch_execute(&(set(false) + &set(true))).await.unwrap();

    assert_eq!(holder(&app, ann.token.as_ref().unwrap()).await, None);
    assert_eq!(socket.close_code().await, 4403);
}

#[tokio::test]
async fn someone_who_was_deactivated_by_an_earlier_version_signs_in_anew_too() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;
    acme.update_user(&ann, json!({ "active": false })).await;
    app.sql().await.batch_execute("UPDATE users SET token_epoch = 0").await.unwrap();

    acme.update_user(&ann, json!({ "active": true })).await;

    assert_eq!(holder(&app, ann.token.as_ref().unwrap()).await, None);
}
