using System.Net;
using Minter.Ledger.Usage;

namespace Minter.Tests.Faults;

/// <summary>A deployment, a key, and a provider that bills each call $0.01001 and can keep its streams open.</summary>
internal sealed class Scene(FakeProvider provider, Deployment deployment, string key) : IAsyncDisposable
{
    public const long CallNanos = 10_010_000;

    public const string Plain = """{"model":"m","max_tokens":1000,"messages":[{"role":"user","content":"hi"}]}""";
    private const string Slow =
        """{"model":"m","max_tokens":2000,"stream":true,"user":"slow","messages":[{"role":"user","content":"hi"}]}""";

    private readonly TaskCompletionSource _streamsMayEnd = new();

    public FakeProvider Provider => provider;

    public Deployment Deployment => deployment;

    public string Key => key;

    public ServedNode First => deployment.Nodes[0];

    public ServedNode Last => deployment.Nodes[^1];

    public static async Task<Scene> StartAsync(
        Store store,
        decimal budget = 10,
        Func<DeploymentSetup, DeploymentSetup>? adjust = null
    )
    {
        var provider = await FakeProvider.StartAsync();
        var setup = new DeploymentSetup(store, Deployment.Yaml(provider.BaseUrl, budget)) { IsMigrated = true };
        var deployment = await Deployment.StartAsync(adjust?.Invoke(setup) ?? setup);
        var scene = new Scene(provider, deployment, await deployment.MintAsync());
        provider.OutputTokens = 1000;
        provider.Answer = call =>
            call.CompleteChatAsync(() => call.User == "slow" ? scene._streamsMayEnd.Task : Task.CompletedTask);
        return scene;
    }

    public async Task<HttpResponseMessage> CallAsync(ServedNode node)
    {
        using var client = node.Client(key);
        return await client.ChatAsync(Plain);
    }

    public async Task ExpectAsync(ServedNode node, HttpStatusCode status)
    {
        var before = provider.Calls.Count;
        using var response = await CallAsync(node);
        Assert.True(
            response.StatusCode == status,
            $"{response.StatusCode} {await response.Content.ReadAsStringAsync()}"
        );
        Assert.Equal(before + (status == HttpStatusCode.OK ? 1 : 0), provider.Calls.Count);
    }

    public async Task ExpectOnEachNodeAsync(HttpStatusCode status)
    {
        foreach (var node in deployment.Nodes)
        {
            await ExpectAsync(node, status);
        }
    }

    /// <summary>On every node, <c>/readyz</c> fails before any call has, and the dashboard and a call give this cause.</summary>
    public async Task ExpectRefusalAsync(HttpClient organizer, string cause)
    {
        foreach (var node in deployment.Nodes)
        {
            await Eventually.TrueAsync(async () => !await node.IsReadyAsync());
            await ExpectAsync(node, HttpStatusCode.ServiceUnavailable);
            Assert.Contains(cause, await (await CallAsync(node)).Content.ReadAsStringAsync(), StringComparison.Ordinal);
        }

        var dashboard = await DashboardAsync(organizer);
        Assert.Contains(cause, dashboard, StringComparison.Ordinal);

        // It leads the list of needs, or is the whole page where the store cannot be read either.
        Assert.Matches("id=\"(store-refusals|message)\".*Calls through Minter are refused", dashboard);
    }

    /// <summary>A browser that is signed in on the first node.</summary>
    public async Task<HttpClient> OrganizerAsync()
    {
        var browser = First.Client();
        await browser.SubmitAsync("/admin/sign-in", ("key", TestMinter.AdminKey));
        return browser;
    }

    public static async Task<string> DashboardAsync(HttpClient organizer) =>
        WebUtility.HtmlDecode(await (await organizer.GetAsync("/admin/w/lab")).Content.ReadAsStringAsync());

    /// <summary>Calls every node, through any outage, until each says that the budget is spent.</summary>
    public Task SpendTheRestAsync() =>
        Task.WhenAll(
            deployment.Nodes.Select(node =>
                Eventually.TrueAsync(async () => (await CallAsync(node)).StatusCode == HttpStatusCode.PaymentRequired)
            )
        );

    /// <summary>Streams that the provider has billed and begun, and that stay open until <see cref="EndStreams"/>.</summary>
    public Task<HttpResponseMessage[]> OpenStreamsAsync(ServedNode node, int count) =>
        Task.WhenAll(
            Enumerable
                .Range(0, count)
                .Select(async _ =>
                    (
                        await node.Client(key)
                            .SendAsync(
                                new(HttpMethod.Post, "/v1/chat/completions") { Content = Http.Json(Slow) },
                                HttpCompletionOption.ResponseHeadersRead
                            )
                    ).EnsureSuccessStatusCode()
                )
        );

    public void EndStreams() => _streamsMayEnd.TrySetResult();

    public async Task FinishAsync(HttpResponseMessage[] streams)
    {
        EndStreams();
        foreach (var stream in streams)
        {
            Assert.EndsWith("data: [DONE]\n\n", await stream.Content.ReadAsStringAsync(), StringComparison.Ordinal);
        }
    }

    /// <summary>
    /// Every billed call has one row, equal to its bill or else an estimate above it; nothing is held; the audit is
    /// clean.
    /// </summary>
    public async Task ExpectBooksAsync(int estimates = 0)
    {
        List<UsageRow> rows = [];
        await Eventually.TrueAsync(async () =>
            (rows = await deployment.SettledRowsAsync()).Count(row => row.Outcome == Outcome.Estimated) <= estimates
            && rows.Count >= provider.Calls.Count
        );
        var bills = provider.Calls.ToDictionary(call => call.Headers["X-Client-Request-Id"], call => call.BilledNanos);
        Assert.Equal(bills.Keys.Order(), rows.Select(row => row.Id).Order());
        Assert.Equal(estimates, rows.Count(row => row.Outcome == Outcome.Estimated));
        Assert.All(rows, row =>
            Assert.InRange(
                row.CostNanos,
                bills[row.Id],
                row.Outcome == Outcome.Estimated ? row.HeldNanos : bills[row.Id]
            )
        );
        Assert.Empty(await deployment.DifferencesAsync());
    }

    public async ValueTask DisposeAsync()
    {
        EndStreams();
        await deployment.DisposeAsync();
        await provider.DisposeAsync();
    }
}
