using Minter.ClaimPortal.Attendees.Snippets;
using Minter.Ledger.Workshops;
using Minter.Tests.Portal.Harness;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Portal.Holders;

/// <summary>What the key page offers for each kind of model. Real.Tests runs the Python.</summary>
public sealed class NotebookPageTests
{
    private static readonly ModelOffer ByMinute = new()
    {
        Id = "listener",
        Prices = null,
        PerMinuteNanos = Usd(0.006m),
    };
    private static readonly ModelOffer ByCharacter = new()
    {
        Id = "speaker",
        Prices = null,
        PerMillionCharactersNanos = Usd(15),
    };

    [Fact]
    public async Task No_code_and_no_notebook_cell_has_the_key_in_it()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Upstream = workshop.Upstream with { StatedFormats = Upstream.AllFormats },
                Models = [M, Model("embed", 1, 0), Model("flux", 1, 1), ByMinute, ByCharacter],
            }
        );

        var page = await minter.ClaimAsync("a@example.org");

        Assert.Equal(["bash", "PowerShell", ".env", "Colab"], page.All("#in-variables .pills button"));
        Assert.All(page.All("#in-code code, [data-language=Colab] code"), code =>
        {
            Assert.Contains("OPENAI_API_KEY", code);
            Assert.DoesNotContain(page.Key!, code);
        });
    }

    [Theory]
    [InlineData("listener", "transcriptions")]
    [InlineData("gpt-4o-transcribe", "transcriptions")]
    [InlineData("openai/Whisper-large-v3", "transcriptions")]
    [InlineData("speaker", "speech")]
    [InlineData("gpt-4o-mini-tts", "speech")]
    public async Task An_audio_model_has_snippets_of_its_own_and_is_never_the_chat_model(string id, string route)
    {
        var audio = new[] { ByMinute, ByCharacter }.FirstOrDefault(model => model.Id == id) ?? Model(id, 1, 10);
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Models = [audio, M],
            }
        );
        using var visitor = minter.Visit();

        var page = await minter.ClaimAsync(visitor, "a@example.org");

        Assert.Equal(["m", id], page.All("#model option"));
        Assert.Contains("OPENAI_MODEL=m\nOPENAI_DEFAULT_MODEL=m\n", page.Snippet(id, ".env"));
        Assert.All(page.All($":is(#in-code, #in-agents) [data-model='{id}'] code"), code =>
            Assert.Matches($"audio[./]{route}", code)
        );

        minter.Workshop = minter.Workshop with { Models = [audio] };
        page = await visitor.OpenAsync(Room.KeyPage);
        Assert.DoesNotContain("MODEL", page.Snippet(id, ".env"));
        Assert.Equal(["Python", "TypeScript", "curl"], page.All("#in-code .pills button"));
        Assert.Empty(page.All("[data-trial]:not([hidden])"));
    }

    [Fact]
    public async Task The_cards_give_prices_by_the_minute_the_character_and_the_search()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Models = [ByMinute, ByCharacter, M with { PerSearchNanos = Usd(0.01m) }],
            }
        );

        Assert.Equal(
            [
                "$0.006 per minute of audio",
                "$15.00 per million characters",
                "$1.00 in, $10.00 out per million tokens · $0.01 per web search",
            ],
            (await minter.ClaimAsync("a@example.org")).All("#models .hint")
        );
    }

    [Theory]
    [InlineData(true, 0.0009, "Used up")]
    [InlineData(true, 0.001, "Active")]
    [InlineData(false, 0.0014, "Used up")]
    [InlineData(false, 0.0015, "Active")]
    public async Task A_key_for_audio_is_used_up_when_it_cannot_pay_for_a_short_clip_or_a_sentence(
        bool listens,
        decimal budget,
        string state
    )
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Models = [listens ? ByMinute : ByCharacter],
                BudgetNanos = Usd(budget),
            }
        );

        Assert.Contains(state, (await minter.ClaimAsync("a@example.org")).Of("#balance .heading"));
    }

    [Fact]
    public async Task The_organizers_snippet_comes_first_with_its_placeholders_filled_once_and_stays_text()
    {
        const string Id = "{{api_key}}";
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Models = [ByMinute, Model(Id, 1, 10)],
                Snippet = "</code><script>x</script> {{question}} $1\n  {{base_url}} {{ Model }} {{api_key}}",
            }
        );

        var page = await minter.ClaimAsync("a@example.org");

        Assert.Equal("This workshop", page.All("#in-code .pills button")[0]);
        Assert.Single(page.All(".snippet[data-language='This workshop']"));
        Assert.Equal(
            $"</code><script>x</script> {{{{question}}}} $1\n  {minter.Url}/v1 {Id} {page.Key}",
            page.Snippet(Id, "This workshop")
        );
    }

    [Fact]
    public async Task A_model_answers_to_its_id_in_lower_case_unless_that_could_mean_two()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Models = [Model("Org/Large", 1, 10), Model("Ab", 1, 10), Model("aB", 1, 10)],
            }
        );
        var key = (await minter.ClaimAsync("a@example.org")).Key;
        Task<string> CallAsync(string model) =>
            minter.CallAsync(key, Http.Hello.Replace("\"m\"", $"\"{model}\"", StringComparison.Ordinal));

        Assert.Equal(("ok", "model_not_allowed"), (await CallAsync("org/large"), await CallAsync("ab")));
        Assert.Equal("Org/Large", (string?)Assert.Single(minter.Provider.Calls).Body["model"]);
    }

    [Theory]
    [InlineData("chat", "extra_body={\"max_completion_tokens\": 1024}")]
    [InlineData("responses", "max_tokens=1024")]
    public void Frameworks_that_call_a_provider_directly_send_an_output_limit(string format, string ofAgents)
    {
        var access = new ApiAccess("https://example.org/v1", "key", [format])
        {
            DirectLimitField = "max_completion_tokens",
        };

        var snippets = new FrameworkSnippets(access, M).All().ToList();

        Assert.All(snippets[..2], snippet => Assert.Contains("={\"max_completion_tokens\": 1024},", snippet.Code));
        Assert.Contains($"ModelSettings({ofAgents})", snippets[2].Code);
    }
}
