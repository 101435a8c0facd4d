// The dashboard's side of the JSON API, and its two ways of addressing the operator.

// call sends a GET, or a POST if there is a body. A refusal is thrown with its HTTP status.
async function call(path, body) {
  const token = sessionStorage.getItem("token");
  const response = await fetch(`api/v1/${path}`, {
    method: body ? "POST" : "GET",
    headers: { ...(body && { "Content-Type": "application/json" }), ...(token && { Authorization: `Bearer ${token}` }) },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(body ? 15000 : 5000),
  });
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.reason), { status: response.status });
  return answer;
}

async function signIn() {
  const text = sessionStorage.getItem("token") ? "That token is wrong." : "It is in the coordinator's dashboard_token_file.";
  const token = await ask({ title: "This fleet needs a token", text, field: "Token", type: "password", yes: "Sign in" });
  // A header cannot hold other characters, and no token does.
  if (token !== null) sessionStorage.setItem("token", token.trim().replace(/[^!-~]/g, "?"));
}

// ask shows a dialog. It resolves to the text of the field, if there is one, or to null if the operator goes back.
function ask({ title, text, field, type = "text", yes, style = "primary" }) {
  const dialog = $("ask");
  setText($("ask-title"), title);
  setText($("ask-text"), text);
  setText($("ask-label"), field ?? "");
  Object.assign($("ask-yes"), { textContent: yes, className: style });
  Object.assign($("ask-input"), { type, value: "", required: Boolean(field) });
  $("ask-field").hidden = !field;
  dialog.showModal();
  return new Promise((resolve) => {
    const close = (answer) => (event) => {
      event.preventDefault();
      dialog.close();
      resolve(answer());
    };
    $("ask-form").onsubmit = close(() => $("ask-input").value);
    $("ask-no").onclick = dialog.oncancel = close(() => null);
  });
}

let toastTimer;

// toast reports how an action went. An error stays until the next message, or a click.
function toast(text, kind = "good") {
  Object.assign($("toast"), { textContent: text, className: kind, onclick: () => toast("") });
  clearTimeout(toastTimer);
  if (text && kind === "good") toastTimer = setTimeout(() => toast(""), 5000);
}

// act sends an operator's request, says how it went, and resolves to whether it was carried out.
async function act(path, body, success) {
  try {
    const answer = await call(path, body);
    toast(typeof success === "function" ? success(answer) : success);
    return true;
  } catch (error) {
    const unsure = "The coordinator did not answer, so this may or may not have happened. It is safe to try again.";
    toast(error.status ? `Refused: ${error.message}` : unsure, "error");
    return false;
  }
}
