using Minter.Ledger.Usage;

namespace Minter.Tests.Real.Harness;

/// <summary>A <c>minter serve</c> process before one server.</summary>
internal sealed class Lab(Deployment deployment) : IAsyncDisposable
{
    // LlamaIndex's own classes take only the names of OpenAI's models.
    public const string ChatModel = "gpt-4o-mini";
    public const string ChatAlias = "tiny";
    public const string EmbeddingModel = "text-embedding-3-small";
    public const string ImageModel = "gpt-image-1";
    public const string OwnChatModel = "Acme/Tiny-Codex:1b";
    public const string OwnEmbeddingModel = "Acme/tiny-embed";
    public const string TranscriptionModel = "whisper-1";
    public const string SpeechModel = "tts-1";

    public const decimal InputPrice = 10;
    public const decimal CacheReadPrice = 1;
    public const decimal OutputPrice = 100;
    public const decimal ImagePrice = 0.04m;

    private int _attendees;

    public static async Task<Lab> StartAsync(
        string serverUrl,
        decimal budget = 2,
        decimal cap = 1000,
        string block = "upstream",
        int maxOutputTokens = 1024,
        string formats = "chat, responses, messages"
    )
    {
        var yaml = FormattableString.Invariant(
            $$"""
            slug: lab
            name: Local models
            {{block}}:
              base_url: {{serverUrl}}/v1
              formats: [{{formats}}]
              budget_usd: {{budget}}
              rate_limit: {rpm: 1000, concurrent: 4}
              guardrail: {cap_usd: {{cap}}}
              models:
                - id: {{ChatModel}}
                  aliases: [{{ChatAlias}}]
                  price_in_per_mtok: {{InputPrice}}
                  price_cache_read_per_mtok: {{CacheReadPrice}}
                  price_out_per_mtok: {{OutputPrice}}
                  max_output_tokens: {{maxOutputTokens}}
                - {id: {{EmbeddingModel}}, price_in_per_mtok: {{InputPrice}}, price_out_per_mtok: 0}
                - {id: {{ImageModel}}, price_per_image: {{ImagePrice}}}
                - {id: "{{OwnChatModel}}", price_in_per_mtok: {{InputPrice}}, price_out_per_mtok: {{OutputPrice}}, max_output_tokens: 1024}
                - {id: {{OwnEmbeddingModel}}, price_in_per_mtok: {{InputPrice}}}
                - {id: {{TranscriptionModel}}, price_per_minute: 0.006}
                - {id: {{SpeechModel}}, price_per_mchar: 15}
            """
        );
        return new(await Deployment.StartAsync(new(Store.Embedded, yaml)));
    }

    public async Task<Access> ClaimAsync()
    {
        var url = deployment.Nodes[0].Url;
        var page = await Forms.ClaimAsync(url, "lab", await Forms.RoomCodeAsync(url, "lab"), ++_attendees);
        return new(url, Forms.KeyOn(page), page);
    }

    /// <summary>What the ledger has for one key. Each request must be charged by its reported usage, and in the key's balance.</summary>
    public async Task<Bill> BillAsync(Access attendee)
    {
        using var holder = Http.Client(attendee.Url, attendee.Key);
        // A report has the waiting rows written at once, which saves a second.
        (await holder.GetAsync("/v1/key/usage")).EnsureSuccessStatusCode();
        var rows = await deployment.SettledRowsAsync();
        var key = await holder.GetAsync("/v1/key").JsonAsync();
        var own = rows.FindAll(row => row.KeyId == (string?)key["id"]);

        Assert.NotEmpty(own);
        Assert.All(own, row => Assert.Equal(Outcome.Exact, row.Outcome));
        Assert.Equal(TestWorkshop.Usd((decimal)key["spent_usd"]!), own.Sum(row => row.CostNanos));
        return new(
            own.Sum(row => row.InputTokens),
            own.Sum(row => row.CacheReadTokens),
            own.Sum(row => row.OutputTokens),
            (decimal)key["spent_usd"]!
        );
    }

    /// <summary>In dollars, estimates included, once nothing is held.</summary>
    public async Task<decimal> SpentAsync(Access attendee)
    {
        using var holder = Http.Client(attendee.Url, attendee.Key);
        await deployment.SettledRowsAsync();
        return (decimal)(await holder.GetAsync("/v1/key").JsonAsync())["spent_usd"]!;
    }

    public ValueTask DisposeAsync() => deployment.DisposeAsync();
}
