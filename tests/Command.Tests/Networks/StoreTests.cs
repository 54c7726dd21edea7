namespace Minter.Tests.Command.Networks;

/// <summary>Real Redis and PostgreSQL, as hosting services set them up.</summary>
public sealed class StoreTests : IDisposable
{
    private readonly Desk _desk = new()
    {
        Variables =
        {
            ["LAB_KEY"] = "sk-lab",
            ["MINTER_ADMIN_KEY"] = TestMinter.AdminKey,
            ["MINTER_SECRET"] = TestMinter.Secret,
        },
    };

    public StoreTests() => _desk.Save("workshops/lab.yaml", Desk.Lab("http://127.0.0.1:9/v1"));

    public void Dispose() => _desk.Dispose();

    [Theory]
    [InlineData("rediss://:p/a#ss@127.0.0.1:TLS?ssl_cert_reqs=none", null)]
    [InlineData("rediss://default:p%2Fa%23ss@127.0.0.1:TLS/0?ssl_ca_certs=FILE&health_check_interval=30", null)]
    [InlineData("rediss://:p/a#ss@127.0.0.1:TLS", "its certificate is from an authority that is not trusted")]
    [InlineData("redis://:p/a#ss@127.0.0.1:TLS", "Try rediss://")]
    [InlineData("redis://:wrong@127.0.0.1:PLAIN", "rejects the user or password")]
    [InlineData("redis://127.0.0.1:PLAIN", "rejects the user or password")]
    [InlineData("redis://blind:hunter2@127.0.0.1:PLAIN", "may not use INFO")]
    public async Task Minter_starts_on_a_hosted_Redis_or_says_why_not(string address, string? cause)
    {
        var (port, file) = (Loopback.FreePort(), _desk.Save("redis.pem", TestCertificate.SelfSigned()));
        using var redis = await PrivateRedis.StartAsync([
            "--tls-cert-file",
            file,
            "--tls-key-file",
            file,
            .. $"--tls-port {port} --tls-auth-clients no --requirepass p/a#ss --user blind on >hunter2 ~* &* +@all -info".Split(
                ' '
            ),
        ]);
        await using var storage = await TestStorage.CreateMigratedAsync(Store.Shared);
        address = address
            .Replace("TLS", $"{port}", StringComparison.Ordinal)
            .Replace("PLAIN", $"{redis.Port}", StringComparison.Ordinal);

        await ExpectAsync(address.Replace("FILE", file, StringComparison.Ordinal), storage.Postgres!, cause);
    }

    [Theory]
    [InlineData("pgbouncer=true&connection_limit=1&channel_binding=prefer&schema=public", null)]
    [InlineData("sslmode=require", "it has no TLS")]
    [InlineData("pool_mode=session", "has the option pool_mode")]
    public async Task Minter_starts_with_the_options_of_other_PostgreSQL_clients_or_says_why_not(
        string options,
        string? cause
    )
    {
        await using var storage = await TestStorage.CreateMigratedAsync(Store.Shared);

        await ExpectAsync(storage.Redis!, $"{storage.Postgres}&{options}", cause);
    }

    private async Task ExpectAsync(string redis, string postgres, string? cause)
    {
        (_desk.Variables["MINTER_REDIS"], _desk.Variables["MINTER_POSTGRES"]) = (redis, postgres);
        using var minter = ChildProcess.Serve(_desk);
        if (cause is null)
        {
            using var client = Http.Client(await minter.UrlAsync());
            await Eventually.TrueAsync(async () => (await client.GetAsync("/readyz")).IsSuccessStatusCode);
            return;
        }

        await Eventually.TrueAsync(() => minter.HasExited || minter.Error.Contains(cause, StringComparison.Ordinal));
        (await minter.EndAsync().WaitAsync(Eventually.Deadline)).AssertFailsInOneLine(cause);
        Assert.DoesNotMatch("hunter2|a#ss|wrong", minter.Error);
    }
}
