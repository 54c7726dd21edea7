// A real OIDC server on loopback: node oidc-server.js REDIRECT_URI. It prints its issuer, and ends when its input does.
// Any password signs in. The login is the email, which is verified unless it starts with "unverified".
import { createServer } from "node:http";
import Provider from "oidc-provider";

const server = createServer();
await new Promise(resolve => server.listen(0, "127.0.0.1", resolve));

// To a browser, localhost is another site than 127.0.0.1, so SameSite applies as it does with a real provider.
const issuer = `http://localhost:${server.address().port}`;
const provider = new Provider(issuer, {
  clients: [
    {
      client_id: "minter",
      client_secret: "client-secret",
      redirect_uris: [process.argv[2]],
      token_endpoint_auth_method: "client_secret_post",
    },
  ],
  pkce: { required: () => true },
  claims: { email: ["email", "email_verified"], profile: ["name"] },
  cookies: { keys: ["cookie-key"] },
  findAccount: (_, login) => ({
    accountId: login,
    claims: () => ({
      sub: login,
      email: login,
      email_verified: !login.startsWith("unverified"),
      name: `Name of ${login.split("@")[0]}`,
    }),
  }),
  // A company's own provider asks for no consent to its own applications.
  async loadExistingGrant({ oidc }) {
    const grant = new provider.Grant({ clientId: oidc.client.clientId, accountId: oidc.session.accountId });
    grant.addOIDCScope("openid email profile");
    await grant.save();
    return grant;
  },
});

// Its login page asks for a web font, and tests reach no other host.
provider.use(async (context, next) => {
  await next();
  if (typeof context.body === "string") context.body = context.body.replace(/@import url\(.*?\);/g, "");
});

server.on("request", provider.callback());
process.stdin.on("end", () => process.exit()).resume();
console.log(`issuer ${issuer}`);
