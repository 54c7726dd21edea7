using System.Text.Json.Nodes;
using Minter.Ledger.Usage;

namespace Minter.Tests.Gateway.Audio;

public sealed class SpeechTests
{
    private static readonly byte[] Mp3 = Recordings.Named("constant.mp3");

    [Theory]
    [InlineData("a", 100)]
    [InlineData("語", 100)]
    [InlineData(@"\u00e9\n", 50)]
    [InlineData("🦆", 50)]
    public async Task A_hundred_characters_cost_the_same_however_they_are_written(string piece, int count)
    {
        await using var attendee = await AudioLab.StartAsync();
        attendee.Provider.Answer = call => call.RawAsync("audio/mpeg", Mp3);

        using var response = await SpeakAsync(
                attendee,
                "mouth",
                string.Concat(Enumerable.Repeat(piece, count)),
                ""","speed":1.5"""
            )
            .OkAsync();

        Assert.Equal(Mp3, await response.Content.ReadAsByteArrayAsync());
        var sent = Assert.Single(attendee.Provider.Calls).Body;
        Assert.Equal(("tts-1", 1.5), ((string?)sent["model"], (double)sent["speed"]!));
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.0015m);
        Assert.Equal(TestWorkshop.Usd(0.0015m), (await attendee.LastRowAsync()).HeldNanos);
    }

    [Fact]
    public async Task Audio_is_never_labelled_as_what_a_browser_runs()
    {
        await using var attendee = await AudioLab.StartAsync();
        (string? Given, string Sent)[] labels =
        [
            ("audio/pcm;rate=24000", "audio/pcm"),
            ("text/html", "audio/wav"),
            ("audio/x+xml", "audio/wav"),
            ("audio/wav,text/html", "audio/wav"),
            (null, "audio/wav"),
        ];
        foreach (var (given, sent) in labels)
        {
            attendee.Provider.Answer = call => call.RawAsync(given, "{ <script>"u8.ToArray());

            using var response = await SpeakAsync(attendee, "tts-1", "Hi", ""","response_format":"wav" """).OkAsync();

            Assert.Equal(
                (sent, "nosniff"),
                (response.Content.Headers.ContentType?.MediaType, response.Header("X-Content-Type-Options"))
            );
        }
    }

    [Fact]
    public async Task Audio_passes_as_it_comes_and_is_charged_though_it_breaks_off()
    {
        await using var attendee = await AudioLab.StartAsync();
        var heard = new TaskCompletionSource();
        attendee.Provider.Answer = async call =>
        {
            await call.RawAsync("audio/mpeg", Mp3);
            await heard.Task;
            call.Http.Abort();
        };

        using var response = await attendee
            .Client.StreamAsync("""{"model":"tts-1","input":"Hi"}""", AudioLab.Speech)
            .OkAsync();
        heard.SetResult();

        Assert.DoesNotContain("error", await response.ReadBrokenAsync(), StringComparison.Ordinal);
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.00003m);
    }

    [Fact]
    public async Task Tokens_are_charged_as_events_report_them_and_else_by_the_length_of_the_audio()
    {
        await using var attendee = await AudioLab.StartAsync();
        attendee.Provider.Answer = call =>
            call.EventsAsync(
                """{"type":"speech.audio.delta","audio":"AAAA"}""",
                """{"type":"speech.audio.done","usage":{"input_tokens":10,"output_tokens":100,"total_tokens":110}}"""
            );
        Assert.Contains(
            "speech.audio.done",
            await SpeakAsync(attendee, "gpt-4o-mini-tts", "Hi", ""","stream_format":"sse" """).TextAsync(),
            StringComparison.Ordinal
        );
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.001206m);

        var minute = Recordings.Wav(60);
        attendee.Provider.Answer = call => call.RawAsync("audio/wav", minute);
        using var response = await SpeakAsync(attendee, "gpt-4o-mini-tts", "Hi").OkAsync();

        // A minute at 32 tokens a second, and the request's bytes.
        Assert.Equal(minute, await response.Content.ReadAsByteArrayAsync());
        Assert.InRange((await attendee.LastRowAsync()).CostNanos, TestWorkshop.Usd(0.023m), TestWorkshop.Usd(0.0231m));
    }

    [Fact]
    public async Task Slower_speech_is_held_at_more_tokens()
    {
        await using var attendee = await AudioLab.StartAsync();
        attendee.Provider.Answer = call => call.RawAsync("audio/mpeg", Mp3);

        await SpeakAsync(attendee, "gpt-4o-mini-tts", "Hi", ""","speed":1.00""").OkAsync();
        var usual = await attendee.LastRowAsync();
        await SpeakAsync(attendee, "gpt-4o-mini-tts", "Hi", ""","speed":0.25""").OkAsync();

        Assert.InRange((await attendee.LastRowAsync()).HeldNanos, 3 * usual.HeldNanos, 4 * usual.HeldNanos);
    }

    [Fact]
    public async Task A_request_that_cannot_be_priced_is_refused_by_its_cause()
    {
        await using var attendee = await AudioLab.StartAsync();
        (string Model, string Input, string More, string Words)[] cases =
        [
            ("m", "Hi", "", "no price for speech"),
            ("whisper-1", "Hi", "", "no price for speech"),
            ("tts-1", "", "", "`input` is missing"),
            ("tts-1", "Hi", ""","input":"more" """, "appears twice"),
            ("tts-1", "Hi", ""","speed":0""", "from 0.25"),
        ];
        foreach (var (model, input, more, words) in cases)
        {
            (await SpeakAsync(attendee, model, input, more).RefusedAsync(400, "invalid_request")).Says(words);
        }

        Assert.Empty(attendee.Provider.Calls);
    }

    [Fact]
    public async Task The_model_list_has_the_prices_of_audio()
    {
        await using var attendee = await AudioLab.StartAsync();

        var models = JsonNode.Parse(await attendee.Client.GetAsync("/v1/models").TextAsync())!["data"]!;

        Assert.Equal(
            (0.006m, 15m),
            ((decimal)models[1]!["price_per_minute"]!, (decimal)models[2]!["price_per_mchar"]!)
        );
    }

    private static Task<HttpResponseMessage> SpeakAsync(
        Attendee attendee,
        string model,
        string input,
        string more = ""
    ) =>
        attendee.Client.PostJsonAsync(
            AudioLab.Speech,
            $$"""{"model":"{{model}}","voice":"alloy","input":"{{input}}"{{more}}}"""
        );
}
