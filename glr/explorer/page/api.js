// Questions to the server.

let waiting = 0;

export async function ask(route, query = {}) {
  document.body.setAttribute("aria-busy", ++waiting > 0);
  try {
    const headers = { "Content-Type": "application/json" };
    const options = { method: "POST", headers, body: JSON.stringify(query) };
    const response = await fetch(`api/${route}`, options).catch(() => {
      throw new Error("the server does not answer: is glr explore still running?");
    });
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.error);
    return answer;
  } finally {
    document.body.setAttribute("aria-busy", --waiting > 0);
  }
}

/** Like `ask`, but a question that a later one has overtaken is never answered. */
export function askLatest() {
  let latest = 0;
  return (route, query) => new Promise((resolve, reject) => {
    const turn = ++latest;
    const ifLatest = (settle) => (value) => turn === latest && settle(value);
    ask(route, query).then(ifLatest(resolve), ifLatest(reject));
  });
}
