using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

public sealed partial class ReplayTests(ReplayTests.Running running) : IClassFixture<ReplayTests.Running>
{
    private const long SearchNanos = 10_000_000;

    public static TheoryData<string> Names { get; } = [.. Recording.All.Keys.Order()];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task A_recorded_exchange_is_charged_by_its_tokens_or_refused_by_name(string name)
    {
        var (recording, minter) = (Recording.All[name], running.Minter);
        minter.Workshop = WithoutQueue(minter.Workshop) with
        {
            AllowsEstimates = true,
            Upstream = minter.Workshop.Upstream with
            {
                Preset = recording.Request["provider"] is null ? ProviderPreset.Generic : ProviderPreset.OpenRouter,
            },
            Models =
            [
                M with
                {
                    Id = (string)recording.Request["model"]!,
                    Prices = new(Usd(3), Usd(15), Usd(0.3m), Usd(3.75m), Usd(6)),
                    ContextTokens = 200_000,
                    PerSearchNanos = SearchNanos,
                    PerRequestNanos = FeeOf(recording),
                },
            ],
        };
        using var client = minter.Client(running.Secret);
        var random = new Random(recording.Body.Length);

        foreach (var largestPiece in (int[])[int.MaxValue, 200, 3])
        {
            minter.Provider.Calls.Clear();
            minter.Provider.Answer = call => ReplayAsync(call, recording, () => random.Next(1, largestPiece));

            using var response = await client.PostJsonAsync($"/v1{recording.Format.Path}", recording.RequestJson);

            if (!recording.Plain && minter.Provider.Calls.IsEmpty)
            {
                ExpectRefusalByName(recording, response.StatusCode, (await response.JsonAsync())["error"]!);
                return;
            }

            if (recording.Plain)
            {
                ExpectRequestUnchanged(recording, Assert.Single(minter.Provider.Calls).Body);
            }

            await ExpectReplyAsync(recording, response);
            ExpectCharge(
                recording,
                (await minter.UsageRowsAsync()).Single(row => row.Id == response.Header("x-minter-request-id"))
            );
        }
    }

    /// <summary>A model that searches unasked has a fee for each request.</summary>
    private static long FeeOf(Recording recording) =>
        SearchingModels.Includes((string)recording.Request["model"]!) ? SearchNanos : 0;

    private static async Task ReplayAsync(FakeCall call, Recording recording, Func<int> nextSize)
    {
        (call.Http.Response.StatusCode, call.Http.Response.ContentType) = (recording.Status, recording.ContentType);
        ReadOnlyMemory<byte> rest = Encoding.UTF8.GetBytes(recording.Body);
        while (!rest.IsEmpty)
        {
            var size = Math.Min(rest.Length, nextSize());
            await call.Http.Response.Body.WriteAsync(rest[..size]);
            rest = rest[size..];
        }
    }

    private static void ExpectRefusalByName(Recording recording, HttpStatusCode status, JsonNode error)
    {
        Assert.Equal(HttpStatusCode.BadRequest, status);
        var param = (string)error["param"]!;
        var named = param
            .Split(['.', '[', ']'], StringSplitOptions.RemoveEmptyEntries)
            .Aggregate((JsonNode?)recording.Request, (node, step) =>
                int.TryParse(step, out var index) ? node![index] : node![step]
            );
        Assert.NotNull(named);
        error.Says(param);
    }

    private static void ExpectRequestUnchanged(Recording recording, JsonObject forwarded)
    {
        static Dictionary<string, string?> Members(JsonObject request) =>
            request
                .Where(member =>
                    member.Key
                        is not ("max_tokens" or "max_completion_tokens" or "max_output_tokens" or "stream_options")
                )
                .ToDictionary(member => member.Key, member => member.Value?.ToJsonString());
        Assert.Equal(Members(recording.Request), Members(forwarded));
    }

    private static async Task ExpectReplyAsync(Recording recording, HttpResponseMessage response)
    {
        var received = await response.Content.ReadAsStringAsync();
        if (recording.Status == 401 || recording.Body.Contains("Incorrect API key", StringComparison.Ordinal))
        {
            Assert.Equal(
                (HttpStatusCode.BadGateway, "upstream_account"),
                (response.StatusCode, (string?)JsonNode.Parse(received)!["error"]!["code"])
            );
            return;
        }

        var hidesUsage =
            recording.Format.Name == "chat" && (bool?)recording.Request["stream_options"]?["include_usage"] != true;
        Assert.Equal(recording.Status, (int)response.StatusCode);
        Assert.Equal(hidesUsage ? UsageOnlyEvent().Replace(recording.Body, "") : recording.Body, received);
    }

    private static void ExpectCharge(Recording recording, UsageRow row)
    {
        if (recording.Tokens is not { } tokens)
        {
            // A stream that fails after output may have been billed.
            Assert.Equal(
                recording.Status == 200 ? (Outcome.Estimated, row.HeldNanos) : (Outcome.Failed, 0),
                (row.Outcome, row.CostNanos)
            );
            return;
        }

        Assert.InRange(row.CostNanos, 0, row.HeldNanos);
        Assert.Equal(tokens, new(row.InputTokens, row.CacheReadTokens, row.CacheWriteTokens, row.OutputTokens));
        Assert.Equal(
            (
                Outcome.Exact,
                (tokens.Input * 3000)
                    + (tokens.CacheRead * 300)
                    + (tokens.CacheWrite * 3750)
                    + (tokens.Output * 15_000)
                    + (OneSearch().IsMatch(recording.Body) ? SearchNanos : 0)
                    + FeeOf(recording)
            ),
            (row.Outcome, row.CostNanos)
        );
    }

    [GeneratedRegex("""^data: ?\{(?=.*"choices": ?\[\])(?=.*"usage": ?\{).*\n\r?\n""", RegexOptions.Multiline)]
    private static partial Regex UsageOnlyEvent();

    [GeneratedRegex("""web_search_requests": ?1\b|"type": ?"web_search_call"[,}]""")]
    private static partial Regex OneSearch();

    public sealed class Running : IAsyncLifetime
    {
        public TestMinter Minter { get; private set; } = null!;

        /// <summary>One key for all, since some recordings are turns of one conversation.</summary>
        public string Secret { get; private set; } = "";

        public async Task InitializeAsync()
        {
            Minter = await TestMinter.StartAsync(workshop: workshop =>
                workshop with
                {
                    BudgetNanos = Usd(100),
                    RateLimit = new(),
                }
            );
            Secret = (await Minter.IssueKeyAsync()).Secret;
        }

        public async Task DisposeAsync() => await Minter.DisposeAsync();
    }
}
