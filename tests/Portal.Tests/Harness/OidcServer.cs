namespace Minter.Tests.Portal.Harness;

/// <summary>npm's oidc-provider, and a Minter that signs in with it.</summary>
internal sealed class OidcServer(RunningProgram program, string issuer, string minterUrl) : IAsyncDisposable
{
    public const string Button = "Continue with Example ID";

    public string Issuer => issuer;

    public static async Task<OidcServer> StartAsync()
    {
        var minterUrl = $"http://127.0.0.1:{Loopback.FreePort()}";
        var program = new RunningProgram(
            await NodePackages.InAsync("Portal.Tests/Node"),
            [],
            "node",
            "oidc-server.js",
            $"{minterUrl}/signin-oidc"
        );
        return new(program, await program.PrintedAsync(@"(?m)^issuer (\S+)"), minterUrl);
    }

    public static async Task<Seen> SignInAsync(
        Visitor visitor,
        string path,
        string email,
        params (string, string)[] typed
    )
    {
        var login = await visitor.PressAsync(path, Button, typed);
        return await visitor.PressAsync(login, "Sign-in", ("login", email), ("password", "any"));
    }

    public TestSetup Setup() =>
        new()
        {
            Urls = minterUrl,
            Variables = new()
            {
                ["MINTER_OIDC_ISSUER"] = issuer,
                ["MINTER_OIDC_CLIENT_ID"] = "minter",
                ["MINTER_OIDC_CLIENT_SECRET"] = "client-secret",
                ["MINTER_OIDC_NAME"] = "Example ID",
                ["MINTER_ADMINS"] = "Organizer@example.org, second@example.org",
            },
        };

    public ValueTask DisposeAsync()
    {
        program.Dispose();
        return default;
    }
}
