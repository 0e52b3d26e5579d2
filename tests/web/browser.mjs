// Saves in a real browser: node browser.mjs FOLDER, where the folder has the page's module and its glue.
import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, beforeEach, test } from "node:test";

import { launch } from "./chromium.mjs";

const PAGE = `<script>var game = import("./page.js").then(async (it) => (await it.default({ module_or_path: "page_bg.wasm" }), it))</script>`;
const TYPES = { "/page.js": "text/javascript", "/page_bg.wasm": "application/wasm" };
const server = createServer(({ url }, response) => {
    response.setHeader("Content-Type", TYPES[url] ?? "text/html");
    if (url === "/sandboxed") response.setHeader("Content-Security-Policy", "sandbox allow-scripts");
    response.setHeader("Access-Control-Allow-Origin", "*");
    response.end(TYPES[url] ? readFileSync(join(process.argv[2], url)) : PAGE);
});
await once(server.listen(0, "127.0.0.1"), "listening");
const site = `http://127.0.0.1:${server.address().port}/`;
const profile = mkdtempSync(join(tmpdir(), "serial-chromium-"));
let browser = launch(profile);
let tab = await browser.open(site);

beforeEach(() => tab.run(() => localStorage.clear()));
after(async () => {
    await browser.close();
    server.close();
    rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
});

const items = () => Object.entries(localStorage).filter(([key]) => key.startsWith("game/")).sort();

test("slots and backups outlast a reload and a restart", async () => {
    const start = Date.now();
    await tab.run((game) => [1, 2, 3].forEach((turn) => game.save("Ünï 1", turn, 5000)));
    await tab.reload();
    assert.equal(await tab.run((game) => game.load("Ünï 1")), 3);
    await tab.run((game) => game.save("Ünï 1", 4, 600_000));
    // A tab hands its changes to the browser in the background. Once another tab has them, that is done.
    await (await browser.open(site)).run(async () => {
        while (!Object.entries(localStorage).some(([key, text]) => key.endsWith(".sav") && text.length > 100_000)) {
            await new Promise((resolve) => setTimeout(resolve, 20));
        }
    });
    await browser.close();
    browser = launch(profile);
    tab = await browser.open(site);
    assert.deepEqual(await tab.run((game) => [game.load("Ünï 1"), game.kept("Ünï 1")]), [4, []]);
    const [[name, time], ...others] = (await tab.run((game) => game.list())).map((it) => it.split("@"));
    assert.deepEqual([name, others], ["Ünï 1", []]);
    assert.ok(time >= start && time <= Date.now());
});

test("a damaged item gives way to its backup and is kept, and other items are left alone", async () => {
    await tab.run((game) => {
        [1, 2].forEach((turn) => game.save("a", turn, 100));
        localStorage["other/b.sav"] = localStorage["game/a.sav"];
        localStorage["game/a.sav"] = "edited";
    });
    await tab.reload();
    assert.equal(await tab.run((game) => game.load("a")), 1);
    assert.deepEqual(await tab.run((game) => (game.save("a", 3, 100), [game.kept("a"), game.list().length])), [["not-a-save"], 1]);
});

test("a full quota is an error that changes nothing", async (context) => {
    const [quota, item] = await tab.run((game) => {
        [1, 2].forEach((turn) => game.save("a", turn, 50_000));
        game.save("spare", 1, 60_000);
        // Another game takes all the rest, but for a little.
        let len = 0;
        for (let step = 1 << 23; step > 0; step >>= 1) {
            try {
                localStorage.filler = "\u4000".repeat(len + step);
                len += step;
            } catch {}
        }
        const quota = Object.entries(localStorage).flat().join("").length;
        localStorage.filler = "\u4000".repeat(len - 1000);
        return [quota, localStorage["game/a.sav"].length];
    });
    const room = Math.round((quota * 50_000) / item);
    context.diagnostic(`the quota of ${quota} characters holds ${room} bytes of saves`);
    assert.ok(room > 2.4 * ((quota * 6) / 8), "that is 2.4 times what base64 would give");
    const before = await tab.run(items);
    // The first fails at once, and the second when the save is in place and the backups are not.
    for (const len of [100_000, 50_000]) {
        await assert.rejects(tab.run((game, len) => game.save("a", 3, len), len), /StorageFull: .* is full/);
        assert.deepEqual(await tab.run(items), before);
    }
    await tab.reload();
    assert.equal(await tab.run((game) => game.load("a")), 2);
    assert.equal(await tab.run((game) => (game.remove("spare"), game.save("a", 3, 50_000), game.load("a"))), 3);
});

test("a page whose storage is blocked gets errors", async () => {
    const blocked = await browser.open(`${site}sandboxed`);
    for (const work of [(game) => game.save("a", 1, 1), (game) => game.load("a"), (game) => game.list()]) {
        await assert.rejects(blocked.run(work), /PermissionDenied: .* is blocked/);
    }
});

test("two tabs keep each other's saves, and spoil none when they save at once", async (context) => {
    const other = await browser.open(site);
    await tab.run((game) => game.save("a", 1, 100));
    await other.run(async () => {
        while (!localStorage["game/a.sav"]) await new Promise((resolve) => setTimeout(resolve));
    });
    assert.deepEqual(await other.run((game) => (game.save("a", 2, 100), game.kept("a"))), ["not-loaded"]);

    const play = async (game, first) => {
        let saved = 0;
        for (let turn = first; turn < first + 100; turn++) {
            try {
                game.save("a", turn, 2000 + turn);
                saved++;
            } catch (error) {
                if (!error.startsWith("ResourceBusy")) throw error;
            }
            game.load("a");
            // A tab hears of the other's changes between its tasks.
            await new Promise((resolve) => scheduler.postTask(resolve));
        }
        return saved;
    };
    const saved = await Promise.all([tab.run(play, 1000), other.run(play, 2000)]);
    assert.ok(saved.every((count) => count > 0));
    await tab.reload();
    const turns = await tab.run((game) => Object.keys(localStorage).map((key) => game.load_file(key.slice("game/".length))));
    context.diagnostic(`saved ${saved}, and left ${turns.sort()}`);
    assert.ok([1099, 2099].includes(await tab.run((game) => game.load("a"))));
});
