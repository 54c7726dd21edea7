using Microsoft.AspNetCore.Builder;

namespace Minter.Bench.Agents;

/// <summary>Minter with $2 keys, before a provider that starts anew for each agent.</summary>
internal sealed class Lab : IAsyncDisposable
{
    private WebApplication _server = null!;
    private Deployment _deployment = null!;
    private CachingProvider _provider = null!;
    private int _attendees;

    public static async Task<Lab> StartAsync(int overdraft)
    {
        var lab = new Lab();
        lab._server = await Loopback.ServeAsync(http => lab._provider.AnswerAsync(http));
        var yaml = $$"""
            slug: lab
            name: Agents lab
            upstream:
              base_url: {{lab._server.Urls.First()}}/v1
              formats: [chat, responses, messages]
              budget_usd: 2
              overdraft_usd: {{overdraft}}
              models: [{id: claude-sonnet-4-6, context_tokens: 200000, max_output_tokens: 64000, {{CachingProvider.Prices}}}]
              guardrail: {cap_usd: 100}
            """;
        lab._deployment = await Deployment.StartAsync(new(Store.Embedded, yaml));
        return lab;
    }

    /// <summary>Claims a key and runs the agent on it. Throws unless the key was charged the provider's bill.</summary>
    public async Task<(CachingProvider Provider, Ended Ended, List<string> Refusals)> RunAsync(
        CodingAgent agent,
        Notes notes,
        int notesToRead
    )
    {
        var node = _deployment.Nodes[0];
        var page = await Forms.ClaimAsync(node.Url, "lab", await Forms.RoomCodeAsync(node.Url, "lab"), ++_attendees);
        _provider = new(notes, notesToRead);
        var ended = await agent.RunAsync(page, notes);

        await _deployment.SettledRowsAsync();
        using var holder = node.Client(Forms.KeyOn(page));
        var spent = TestWorkshop.Usd((decimal)(await holder.GetAsync("/v1/key").JsonAsync())["spent_usd"]!);
        var refusals = (await holder.GetAsync("/v1/key/refusals").JsonAsync())["data"]!.AsArray();
        return spent == _provider.BillNanos
            ? (_provider, ended, [.. refusals.Select(refusal => $"{refusal!["code"]}")])
            : throw new InvalidOperationException(
                $"{agent.Title} was charged {spent} nano-dollars, and billed {_provider.BillNanos}. {ended}"
            );
    }

    public async ValueTask DisposeAsync()
    {
        await _deployment.DisposeAsync();
        await _server.DisposeAsync();
    }
}
