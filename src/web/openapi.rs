//! The OpenAPI document, made from the handlers and the wire types.

use axum::Json;
use serde_json::{Value, json};
use utoipa::OpenApi;

use super::{api, backtest, decisions, diff, exports, health, metrics, scenarios, uploads};

#[derive(OpenApi)]
#[openapi(
    info(
        title = "pavecast",
        description = "The current plan, the models and the data. Money is in the agency's own unit."
    ),
    paths(
        health::status,
        api::overview,
        api::projects,
        api::project,
        api::project_schedule,
        api::recommendations,
        api::ledger,
        api::calendar,
        api::schedule,
        api::section,
        api::map,
        api::models,
        backtest::backtest,
        scenarios::scenarios,
        scenarios::saved,
        scenarios::save,
        scenarios::delete,
        decisions::decisions,
        decisions::preview,
        decisions::decide,
        decisions::undo,
        decisions::approval,
        decisions::approve,
        decisions::audit,
        uploads::check,
        uploads::upload,
        api::cycles,
        diff::diff,
        api::rejections,
        api::flags,
        exports::export,
        super::document::report,
        document,
        health::healthz,
        metrics::metrics,
    )
)]
struct Api;

/// This document
#[utoipa::path(get, path = "/api/v1/openapi.json", responses((status = OK, body = Object)))]
pub async fn document() -> Json<Value> {
    let mut document = json!(Api::openapi());
    document["info"].as_object_mut().map(|info| info.remove("license"));
    // What every route shares is said once here, not beside each handler.
    let bearer = json!({"type": "http", "scheme": "bearer"});
    document["components"]["securitySchemes"] = json!({"token": bearer, "editor": bearer});
    document["security"] = json!([{}, {"token": []}]);
    for operation in members(&mut document["paths"]).flat_map(members) {
        operation.as_object_mut().map(|operation| operation.remove("tags"));
        let responses = &mut operation["responses"];
        for response in members(responses).filter(|response| response.get("description").is_none()) {
            response["description"] = json!("As the summary says");
        }
        responses["default"] = json!({
            "description": "400 for a bad request, 401 without the token, 403 for a wrong Host or a write that is \
                            not allowed, 404 before the first plan, 409 for a change that does not fit the present plan",
            "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}},
        });
    }
    Json(document)
}

fn members(object: &mut Value) -> impl Iterator<Item = &mut Value> {
    object.as_object_mut().into_iter().flat_map(|map| map.values_mut())
}
