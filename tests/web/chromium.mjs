// Starts headless Chromium, and drives its tabs through the DevTools protocol on a pipe.
import { spawn } from "node:child_process";
import { once } from "node:events";

const FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync", "--remote-debugging-pipe",
    // As root it does not start otherwise.
    ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
];

export function launch(profile) {
    const child = spawn(process.env.CHROMIUM ?? "chromium", [...FLAGS, `--user-data-dir=${profile}`], {
        stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"],
    });
    // By the number of a call, or by the session and name of an event.
    const waiting = new Map();
    const wait = (key) => new Promise((resolve) => waiting.set(key, resolve));
    let [unread, lastId] = ["", 0];
    child.stdio[4].setEncoding("utf8").on("data", (text) => {
        const messages = (unread + text).split("\0");
        unread = messages.pop();
        for (const message of messages.map((it) => JSON.parse(it))) {
            waiting.get(message.id ?? message.sessionId + message.method)?.(message);
        }
    });

    async function call(method, params, sessionId) {
        child.stdio[3].write(`${JSON.stringify({ id: ++lastId, method, params, sessionId })}\0`);
        const { result, error } = await wait(lastId);
        if (error) throw new Error(`${method}: ${error.message}`);
        return result;
    }

    async function open(url) {
        const { targetId } = await call("Target.createTarget", { url: "about:blank" });
        const { sessionId } = await call("Target.attachToTarget", { targetId, flatten: true });
        await call("Page.enable", {}, sessionId);
        const go = (method, params) => Promise.all([wait(`${sessionId}Page.loadEventFired`), call(method, params, sessionId)]);
        await go("Page.navigate", { url });
        return {
            reload: () => go("Page.reload", {}),
            // Runs `work` in the page, on the module that the page has loaded.
            async run(work, ...values) {
                const expression = `game.then((game) => (${work})(game, ...${JSON.stringify(values)}))`;
                const params = { expression, awaitPromise: true, returnByValue: true };
                const { result, exceptionDetails } = await call("Runtime.evaluate", params, sessionId);
                if (exceptionDetails) throw new Error(result.description ?? exceptionDetails.exception.value);
                return result.value;
            },
        };
    }

    return { open, close: () => (call("Browser.close", {}), once(child, "exit")) };
}
