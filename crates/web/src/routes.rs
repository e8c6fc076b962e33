//! What each URL gives, and the checks that every request passes.

use std::sync::Arc;

use axum::Router;
use axum::extract::ws::WebSocketUpgrade;
use axum::extract::{ConnectInfo, Request, State};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use ctxd_display::Feed;
use tokio::sync::Semaphore;
use tracing::{Instrument, Span};

use super::access::{self, Access};
use super::connection::Peer;
use super::viewer;
use super::wire::{self, Refusal};

/// Each viewer holds a copy of the picture.
pub const MAX_VIEWERS: u32 = 32;
/// Further requests for `frame.png` wait their turn.
const MAX_SNAPSHOTS: usize = 2;

const SCRIPT: &str = "text/javascript; charset=utf-8";
const FILES: [(&str, &str, &str); 9] = [
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("/style.css", "text/css; charset=utf-8", include_str!("page/style.css")),
    ("/icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("/main.js", SCRIPT, include_str!("page/main.js")),
    ("/clients.js", SCRIPT, include_str!("page/clients.js")),
    ("/keys.js", SCRIPT, include_str!("page/keys.js")),
    ("/link.js", SCRIPT, include_str!("page/link.js")),
    ("/picture.js", SCRIPT, include_str!("page/picture.js")),
    ("/pointer.js", SCRIPT, include_str!("page/pointer.js")),
];

const CONTENT_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'";
const HEADERS: [(&str, &str); 5] = [
    ("content-security-policy", CONTENT_POLICY),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cache-control", "no-store"),
    // A connection's time limit would otherwise cut some later request short.
    ("connection", "close"),
];

pub struct Site {
    pub feed: Feed,
    /// The display's span. axum runs each connection in a task of its own, outside it.
    span: Span,
    /// Each viewer holds one permit.
    pub viewer_slots: Arc<Semaphore>,
    snapshots: Arc<Semaphore>,
    access: Access,
}

impl Site {
    pub fn new(feed: Feed, access: Access) -> Self {
        let viewer_slots = Arc::new(Semaphore::new(MAX_VIEWERS as usize));
        Self {
            feed,
            span: Span::current(),
            viewer_slots,
            snapshots: Arc::new(Semaphore::new(MAX_SNAPSHOTS)),
            access,
        }
    }
}

pub fn router(site: Arc<Site>) -> Router {
    let mut router = Router::new().route("/frame.png", get(snapshot)).route("/live", get(live));
    for (path, kind, text) in FILES {
        router = router.route(path, get(([(header::CONTENT_TYPE, kind)], text)));
    }
    router
        .fallback((
            StatusCode::NOT_FOUND,
            "ctxd has the live page at / and the picture at /frame.png\n",
        ))
        .layer(middleware::from_fn_with_state(Arc::clone(&site), guard))
        .with_state(site)
}

async fn guard(State(site): State<Arc<Site>>, request: Request, next: Next) -> Response {
    let headers = request.headers();
    let text = |name| headers.get(name).map(|value| value.to_str().unwrap_or_default().to_owned());
    let host = text(header::HOST).unwrap_or_default();
    let origin = text(header::ORIGIN);
    let mut response = if !site.access.allows_host(&host) {
        let advice = "ctxd does not answer to this host name. Use its IP address or localhost, \
            or start it with --display web:NAME:PORT\n";
        (StatusCode::FORBIDDEN, advice).into_response()
    } else if origin.is_some_and(|origin| !access::is_same_origin(&origin, &host)) {
        (StatusCode::FORBIDDEN, "ctxd does not answer pages of another origin\n").into_response()
    } else {
        next.run(request).await
    };
    for (name, value) in HEADERS {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}

async fn snapshot(State(site): State<Arc<Site>>, headers: HeaderMap) -> Response {
    let token =
        headers.get(header::AUTHORIZATION).and_then(|value| access::bearer_token(value.as_bytes()));
    if !site.access.admits(token) {
        let advice =
            "this display needs its token: send the header `Authorization: Bearer TOKEN`\n";
        return (StatusCode::UNAUTHORIZED, [(header::WWW_AUTHENTICATE, "Bearer")], advice)
            .into_response();
    }
    let permit = Arc::clone(&site.snapshots).acquire_owned().await;
    let png = tokio::task::spawn_blocking(move || {
        let _permit = permit;
        let mut feed = site.feed.fork();
        feed.refresh();
        feed.picture().encode_png()
    });
    match png.await {
        Ok(Ok(png)) => ([(header::CONTENT_TYPE, "image/png")], png).into_response(),
        _ => (StatusCode::INTERNAL_SERVER_ERROR, "the picture could not be encoded\n")
            .into_response(),
    }
}

async fn live(
    State(site): State<Arc<Site>>,
    ConnectInfo(peer): ConnectInfo<Peer>,
    upgrade: WebSocketUpgrade,
) -> Response {
    let token = upgrade
        .requested_protocols()
        .find_map(|protocol| access::token_in_protocol(protocol.as_bytes()));
    let slot = match site.access.admits(token.as_deref()) {
        true => {
            Arc::clone(&site.viewer_slots).try_acquire_owned().map_err(|_| Refusal::TooManyViewers)
        }
        false => Err(Refusal::NeedsToken),
    };
    let upgrade = upgrade
        .protocols([wire::PROTOCOL])
        .read_buffer_size(wire::MAX_MESSAGE)
        .max_frame_size(wire::MAX_MESSAGE)
        .max_message_size(wire::MAX_MESSAGE);
    // A page never learns the status of a failed upgrade, but it does learn why a socket closed.
    upgrade.on_upgrade(async move |mut socket| match slot {
        Ok(_slot) => {
            peer.lift_time_limit();
            viewer::serve(socket, site.feed.fork()).instrument(site.span.clone()).await;
        }
        Err(refusal) => drop(socket.send(refusal.message()).await),
    })
}
