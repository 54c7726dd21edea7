namespace Minter.Tests.Command.Serving;

public sealed class StartupTests : IDisposable
{
    private const string Long = "0123456789abcdef0123456789abcdef";

    private readonly Desk _desk = new() { Variables = { ["LAB_KEY"] = "sk-lab" } };

    public StartupTests() => _desk.Save("workshops/lab.yaml", Desk.Lab("http://127.0.0.1:9/v1"));

    public void Dispose() => _desk.Dispose();

    [Theory]
    [InlineData("LAB_KEY", " ", "LAB_KEY is not set")]
    [InlineData("MINTER_ADMIN_KEY", "short", "32 to 256")]
    [InlineData("MINTER_REDIS", "127.0.0.1:9", "MINTER_POSTGRES is not set")]
    [InlineData("MINTER_LEASE_SECONDS", "0", "from 1 to 86400")]
    [InlineData("MINTER_SHUTDOWN_SECONDS", "5s", "whole number")]
    [InlineData("MINTER_PUBLIC_URL", "keys.example.org", "https://keys.example.org")]
    [InlineData("MINTER_PUBLIC_URL", "https://example.org/v1", "none of Minter's own")]
    [InlineData("MINTER_PROXY", "ftp://proxy.example.org", "nor system or none")]
    [InlineData("MINTER_CA_FILE", "missing.pem", "no readable certificate")]
    [InlineData("MINTER_LOG_FORMAT", "xml", "text or json")]
    [InlineData("OTEL_EXPORTER_OTLP_ENDPOINT", "collector", "not an address")]
    public async Task A_wrong_setting_gets_one_line(string name, string value, string cause)
    {
        _desk.Variables[name] = value;

        (await ServeAsync()).AssertFailsInOneLine(cause);
    }

    [Fact]
    public async Task Several_nodes_need_the_secret_and_the_admin_key()
    {
        (_desk.Variables["MINTER_REDIS"], _desk.Variables["MINTER_POSTGRES"]) = ("127.0.0.1:9", "Host=127.0.0.1");

        (await ServeAsync()).AssertFailsInOneLine("set MINTER_ADMIN_KEY and MINTER_SECRET");
    }

    [Theory]
    [InlineData("MINTER_POSTGRES", "postgres://me:hunter2@127.0.0.1:PORT/minter", "cannot reach PostgreSQL")]
    [InlineData("MINTER_REDIS", "redis://:hunter2@127.0.0.1:PORT", "cannot reach Redis")]
    public async Task An_unreachable_store_gets_one_line_without_its_password(string name, string address, string cause)
    {
        await using var storage = await TestStorage.CreateAsync(Store.Shared);
        (_desk.Variables["MINTER_REDIS"], _desk.Variables["MINTER_POSTGRES"]) = (storage.Redis!, storage.Postgres!);
        (_desk.Variables["MINTER_ADMIN_KEY"], _desk.Variables["MINTER_SECRET"]) = (Long, Long);
        _desk.Variables[name] = address.Replace("PORT", $"{Loopback.FreePort()}", StringComparison.Ordinal);
        using var minter = ChildProcess.Serve(_desk);

        var outcome = await minter.EndAsync();

        outcome.AssertFailsInOneLine(cause);
        Assert.DoesNotContain("hunter2", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_taken_port_gets_one_line_and_does_not_use_up_the_admin_key()
    {
        await using var other = await Loopback.ServeAsync(_ => Task.CompletedTask);
        using var minter = ChildProcess.Minter(_desk, "serve", "--urls", other.Urls.First());

        (await minter.EndAsync()).AssertFailsInOneLine("is taken");
        Assert.False(File.Exists(_desk.PathOf("data/admin-key.sha256")));
    }

    [Fact]
    public async Task With_only_a_broken_file_it_does_not_start()
    {
        _desk.Save("workshops/lab.yaml", Desk.Lab("http://127.0.0.1:9/v1", cap: "1,500"));

        (await ServeAsync()).AssertFailsInOneLine("lab.yaml:10:14: error");
    }

    [Fact]
    public async Task A_data_folder_that_cannot_be_made_gets_one_line()
    {
        _desk.Save("data", "a file");

        (await ServeAsync()).AssertFailsInOneLine("cannot write to the data folder");
    }

    [Theory]
    [InlineData("serve --urls 8080", "not an address")]
    [InlineData("serve --urls https://localhost:8443", "TLS proxy")]
    [InlineData("serve --urls http://localhsot:8080", "is a name")]
    [InlineData("check --jsno", "Did you mean --json?")]
    [InlineData("init --forse", "Did you mean --force?")]
    [InlineData("sevre", "serve")]
    public async Task Wrong_usage_exits_with_2(string line, string advice) =>
        (await _desk.RunAsync(line.Split(' '))).AssertSays(2, advice);

    [Theory]
    [InlineData("--help", "check <PATH>")]
    [InlineData("--version", "0.")]
    public async Task Help_and_version_exit_with_0(string flag, string text)
    {
        using var minter = ChildProcess.Minter(_desk, flag);

        (await minter.EndAsync()).AssertSays(0, text);
    }

    private Task<Ended> ServeAsync() =>
        _desk.RunAsync(
            "serve",
            "--workshops",
            _desk.PathOf("workshops"),
            "--data",
            _desk.PathOf("data"),
            "--urls",
            Loopback.AnyPort
        );
}
