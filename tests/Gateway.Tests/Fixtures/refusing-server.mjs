// Node's HTTP/2 server, which turns every third stream away unread: by REFUSED_STREAM, or by a GOAWAY that leaves it out.
import { readFileSync } from "node:fs";
import http2 from "node:http2";

const [pem, way] = [readFileSync(process.argv[2]), process.argv[3]];
const server = http2.createSecureServer({ key: pem, cert: pem });
let [seen, refused, billed] = [0, 0, 0];

server.on("stream", (stream) => {
  const session = stream.session;
  stream.on("error", () => {});
  if (!session || stream.id > session.lastTaken) return;
  if (++seen % 3 === 0 && stream.id > 1) {
    refused++;
    if (way === "refuse") return stream.close(http2.constants.NGHTTP2_REFUSED_STREAM);
    return session.goaway(http2.constants.NGHTTP2_NO_ERROR, (session.lastTaken = stream.id - 2));
  }
  stream.resume().on("end", () => {
    billed++;
    stream.respond({ ":status": 200 });
    const answer = { choices: [{ message: { content: "Hi" } }], usage: { prompt_tokens: 10, completion_tokens: 20 } };
    setTimeout(() => stream.end(JSON.stringify(answer)), 20);
  });
});
server.on("sessionError", () => {});
server.listen(0, "127.0.0.1", () => console.log(`Listening on https://127.0.0.1:${server.address().port}`));
process.on("SIGTERM", () => process.stdout.write(JSON.stringify({ refused, billed }) + "\n", () => process.exit()));
