using Minter.Ledger.Workshops;
using Minter.Tests.Command.Checking;
using Minter.Tests.Command.WorkshopFiles;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Command.Init;

/// <summary>What <c>init</c> writes for PDFs, web search and audio.</summary>
public sealed class LessonTests : IDisposable
{
    private const string Question = "Will attendees send PDFs or search the web?";

    private readonly Desk _desk = SmallCatalog.Desk();

    private Workshop Written => Sample.Workshop(_desk.LabText());

    public void Dispose() => _desk.Dispose();

    [Theory]
    [InlineData("yes", true)]
    [InlineData("perhaps,Y", true)]
    [InlineData("no", false)]
    [InlineData("", false)]
    [InlineData(null, false)]
    public async Task Keys_stay_strict_unless_the_last_answer_is_yes(string? answers, bool allows)
    {
        const string Flags =
            "--name Lab --slug lab --provider openai --model m --budget 2 --max-keys 5 --cap 10 --overdraft 0";

        (
            await _desk.TypeAsync(["", "", .. answers?.Split(',') ?? []], ["init", _desk.Folder, .. Flags.Split(' ')])
        ).AssertSays(0, Question);

        Assert.Equal(
            (allows, allows ? Usd(0.01m) : (long?)null),
            (Written.AllowsEstimates, Written.Models[0].PerSearchNanos)
        );
        Assert.DoesNotContain("image_tokens", _desk.LabText());
    }

    [Fact]
    public async Task One_price_is_an_audio_models_own_and_prices_by_the_token_are_warned_of()
    {
        (
            await _desk.InitAsync("--provider openai --model whisper-1=0.006 --model tts-1=15 --model tts-1-hd=30/0")
        ).AssertSays(0);

        Assert.NotEqual(
            0,
            (
                await _desk.RunAsync(
                    "init",
                    _desk.PathOf("other.yaml"),
                    "--name",
                    "Other",
                    "--provider",
                    "openai",
                    "--model",
                    "gpt-4o-mini-tts=0.6"
                )
            ).ExitCode
        );
        var reading = Sample.Read(_desk.LabText());
        Assert.Equal(
            (Usd(0.006m), Usd(15)),
            (reading.Workshop!.Models[0].PerMinuteNanos, reading.Workshop.Models[1].PerMillionCharactersNanos)
        );
        (await _desk.RunAsync("check", _desk.Folder)).AssertSays(
            0,
            "tts-1-hd is not billed by the token. Replace its prices with price_per_mchar."
        );
    }

    [Theory]
    [InlineData("m")]
    [InlineData("m=3/15")]
    public async Task The_flag_takes_the_window_and_the_search_fee_from_the_catalog(string model)
    {
        (
            await _desk.InitAsync($"--provider openai --allow-estimates --model {model} --model text-embedding")
        ).AssertSays(0);

        Assert.True(Written.AllowsEstimates);
        Assert.Equal(
            [(400_000, Usd(0.01m)), (null, null)],
            Written.Models.Select(it => (it.ContextTokens, it.PerSearchNanos))
        );
        Assert.Contains("as m at openai", _desk.LabText());
        Assert.DoesNotContain(", add ", _desk.LabText());
        Assert.True(SchemaTests.Accepts(_desk.LabText()));
    }

    [Theory]
    [InlineData("openai --model unknown=1/2", true)]
    [InlineData("openai --model uncached", true)]
    [InlineData("openai --model stepped-mini=1/2", true)]
    [InlineData("gemini --model m", false)]
    public async Task A_figure_that_the_catalog_lacks_is_a_comment_that_says_what_to_add(string flags, bool lacksWindow)
    {
        (await _desk.InitAsync($"--allow-estimates --provider {flags}")).AssertSays(0, "add price_per_search");

        Assert.Null(Written.Models[0].PerSearchNanos);
        Assert.Contains("add price_per_search", _desk.LabText());
        Assert.Equal(lacksWindow, _desk.LabText().Contains("add context_tokens", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Mint_mode_is_not_asked_and_refuses_the_flag()
    {
        var asked = await _desk.TypeAsync(
            [.. Enumerable.Repeat("", 8)],
            "init",
            _desk.Folder,
            "--mint",
            "--model",
            "m=1/2"
        );

        asked.AssertSays(0);
        Assert.DoesNotContain(Question, asked.Error);
        (await _desk.InitAsync("--mint --allow-estimates --model m=1/2")).AssertFailsInOneLine(
            "does nothing with --mint"
        );
    }

    [Fact]
    public async Task Audio_prices_come_from_the_catalog_at_their_dearest()
    {
        (await _desk.InitAsync("--provider openai --model listener --model speaker --model m-transcribe")).AssertSays(
            0
        );

        (await _desk.CheckLabAsync()).AssertSays(
            0,
            "listener: $0.006 a minute of audio",
            "speaker: $22.00 per million characters",
            "m-transcribe: $6.00 in and $10.00 out",
            "0 errors, 0 warnings"
        );
        Assert.True(SchemaTests.Accepts(_desk.LabText()));
    }

    [Theory]
    [InlineData("voice", "no token prices for voice")]
    [InlineData("tts-1", "give its price_per_mchar alone, as tts-1=PRICE")]
    public async Task An_audio_price_that_is_unknown_or_that_a_file_cannot_state_is_not_guessed(
        string id,
        string cause
    ) => (await _desk.InitAsync($"--provider openai --model {id}")).AssertFailsInOneLine(cause);
}
