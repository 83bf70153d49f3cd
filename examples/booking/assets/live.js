// Keeps a page up to date. The server draws everything, and every page works without this file.
//
// After each commit the page is fetched again, and the parts that are marked `data-live` are
// replaced if they have changed. The rest, such as a form that is half filled in, is left alone.

/** @type {EventSource | undefined} */
let commits;
let isRefreshing = false;
let isBehind = false;

/** Listens only while the page is in view, as a browser allows few connections to one server. */
function listen() {
  commits?.close();
  if (document.hidden || !document.querySelector("[data-live]")) return;
  commits = new EventSource("/commits");
  commits.onmessage = refresh;
  commits.onerror = () => {
    showOffline(true);
    // The browser tries again by itself, except after an error page, such as a proxy's.
    if (commits?.readyState === EventSource.CLOSED) setTimeout(listen, 5000);
  };
}

/** Fetches the page, and once more if any commits come meanwhile. */
async function refresh() {
  isBehind = true;
  if (isRefreshing) return;
  isRefreshing = true;
  try {
    while (isBehind) {
      isBehind = false;
      // A redirect is not followed: it has no text, and so nothing is replaced.
      const response = await fetch(location.href, { redirect: "manual" });
      update(new DOMParser().parseFromString(await response.text(), "text/html"));
      showOffline(response.status >= 500);
    }
  } catch {
    showOffline(true);
  } finally {
    isRefreshing = false;
  }
}

/** @param {Document} page */
function update(page) {
  for (const part of document.querySelectorAll("[data-live]")) {
    const fresh = page.getElementById(part.id);
    if (!fresh || version(fresh) === version(part)) continue;
    const focused = part.contains(document.activeElement) ? document.activeElement : null;
    part.replaceWith(fresh);
    if (focused) restoreFocus(focused.id, fresh);
  }
  countDown();
}

/**
 * @param {Element} part
 * @returns {string}
 */
function version(part) {
  return part.getAttribute("data-live") || part.innerHTML;
}

/**
 * Leaves the keyboard where it was, or in the same part of the page if that element has gone.
 * @param {string} id
 * @param {HTMLElement} part
 */
function restoreFocus(id, part) {
  document.getElementById(id)?.focus({ preventScroll: true });
  if (part.contains(document.activeElement)) return;
  part.tabIndex = -1;
  part.focus({ preventScroll: true });
}

/** @param {boolean} isOffline */
function showOffline(isOffline) {
  document.getElementById("offline")?.toggleAttribute("hidden", !isOffline);
}

/** Shows how long a hold has left. Whether it has run out is for the server to say. */
function countDown() {
  const timer = document.querySelector("[data-seconds]");
  if (!(timer instanceof HTMLElement)) return;
  timer.dataset.deadline ??= String(Date.now() + 1000 * Number(timer.dataset.seconds));
  const left = Math.max(0, Math.round((Number(timer.dataset.deadline) - Date.now()) / 1000));
  timer.textContent = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")} left`;
}

document.addEventListener("visibilitychange", listen);
// A page that the Back button restores has a retry key that may have been used.
window.addEventListener("pageshow", (event) => event.persisted && location.reload());
// Free times also pass without any commit.
setInterval(() => commits?.readyState === EventSource.OPEN && refresh(), 60_000);
setInterval(countDown, 1000);
listen();
countDown();
