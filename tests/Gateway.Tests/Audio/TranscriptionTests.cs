using System.Text;
using System.Text.Json.Nodes;
using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Gateway.Audio;

public sealed class TranscriptionTests
{
    private const string Whisper = "model=whisper-1";

    private static readonly byte[] HalfAMinute = Recordings.Wav(30);

    [Theory]
    [InlineData("json", "application/json", """{"text":"Hi","usage":{"type":"duration","seconds":30}}""", 0.003)]
    [InlineData("json", "application/json", """{"text":"Hi","usage":{"seconds":20}}""", 0.002)]
    [InlineData("json", "application/json", """{"text":"Hi","usage":{"seconds":0}}""", 0.003)]
    [InlineData("json", "application/json", """{"text":""}""", 0.003)]
    [InlineData(
        "verbose_json",
        "application/json",
        """{"duration":19.2,"text":"Hi","segments":[{"duration":1}]}""",
        0.002
    )]
    [InlineData("text", "text/plain", "{Music} data: Hello.\n\nBye.", 0.003)]
    [InlineData("text", "text/html", "Hello.", 0.003)]
    [InlineData("srt", "text/plain", "", 0.003)]
    [InlineData("vtt", "text/plain, text/html", "WEBVTT\n\n", 0.003)]
    public async Task The_seconds_reported_are_charged_or_else_those_measured(
        string format,
        string type,
        string reply,
        decimal dollars
    )
    {
        await using var attendee = await AudioLab.StartAsync();
        attendee.Provider.Answer = call => call.RawAsync(type, Encoding.UTF8.GetBytes(reply));

        using var response = await attendee
            .TranscribeAsync(HalfAMinute, Whisper, $"response_format={format}")
            .OkAsync();

        Assert.Equal(reply, await response.Content.ReadAsStringAsync());
        Assert.Equal(
            reply is "" ? null
                : format.EndsWith("json", StringComparison.Ordinal) ? type
                : "text/plain",
            response.Content.Headers.ContentType?.MediaType
        );
        await attendee.ExpectChargeAsync(Outcome.Exact, dollars);
        Assert.Equal(TestWorkshop.Usd(0.003m), (await attendee.LastRowAsync()).HeldNanos);
    }

    [Theory]
    [InlineData("upstream", 0.0003)]
    [InlineData("groq", 0.001)]
    public async Task A_length_is_rounded_up_to_a_second_and_to_the_provider_s_least(string block, decimal dollars)
    {
        var preset = ProviderPreset.All.Single(preset => preset.Name == block);
        await using var attendee = await AudioLab.StartAsync(lab =>
            lab with
            {
                Upstream = lab.Upstream with { Preset = preset },
            }
        );

        await attendee.TranscribeAsync(Recordings.Wav(2.01), Whisper).OkAsync();

        await attendee.ExpectChargeAsync(Outcome.Exact, dollars);
        Assert.Equal(TestWorkshop.Usd(dollars), (await attendee.LastRowAsync()).HeldNanos);
    }

    [Fact]
    public async Task Every_container_arrives_whole_under_a_name_that_fits_it_and_is_charged_its_frames_or_its_hold()
    {
        await using var attendee = await AudioLab.StartAsync();
        foreach (var name in Recordings.Names)
        {
            await attendee.TranscribeAsync(Recordings.Named(name), Whisper).OkAsync();

            var file = Assert.Single(attendee.Provider.Calls.Last().Form().Files);
            Assert.Equal(Recordings.Named(name), file.Bytes());
            Assert.Equal(
                name == "pcm.wav"
                    ? "talk.wav"
                    : $"audio{Path.GetExtension(name).Replace("mp4", "m4a", StringComparison.Ordinal)}",
                file.FileName
            );

            // The reply has no usage, and only decoding would show what AAC and Vorbis packets hold.
            var row = await attendee.LastRowAsync();
            if (name is "phone.m4a" or "browser.mp4" or "vorbis.ogg" or "video.webm")
            {
                Assert.Equal(row.HeldNanos, row.CostNanos);
                Assert.True(row.Outcome == Outcome.Estimated || row.HeldNanos <= 400_000);
            }
            else
            {
                Assert.InRange(row.CostNanos, 300_000, 400_000);
            }
        }
    }

    [Fact]
    public async Task Settings_are_forwarded_or_named_as_dropped_and_a_busy_provider_gets_them_again()
    {
        await using var attendee = await AudioLab.StartAsync(lab =>
            lab with
            {
                Upstream = lab.Upstream with { ExtraFields = ["diarize"] },
            }
        );
        attendee.Provider.Answer = call =>
        {
            call.Http.Response.Headers["retry-after-ms"] = "1";
            return attendee.Provider.Calls.Count == 1
                ? call.JsonAsync("""{"error":{"message":"Slow down"}}""", 429)
                : call.JsonAsync("""{"text":"Hi"}""");
        };

        using var response = await attendee
            .TranscribeAsync(
                HalfAMinute,
                "model=ears",
                "prompt=Grüße\r\n--",
                "timestamp_granularities[]=word",
                "timestamp_granularities[]=segment",
                "diarize=true",
                "Model=big",
                "model[]=big"
            )
            .OkAsync();

        Assert.Equal("Model, model[]", response.Header("x-minter-dropped"));
        Assert.Equal(2, attendee.Provider.Calls.Count);
        Assert.All(attendee.Provider.Calls, call =>
        {
            Assert.Equal(
                ["model=whisper-1", "prompt=Grüße\r\n--", "timestamp_granularities[]=word,segment", "diarize=true"],
                call.Form().Select(part => $"{part.Key}={part.Value}")
            );
            Assert.Equal(HalfAMinute, call.Form().Files[0].Bytes());
        });
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.003m);
    }

    [Fact]
    public async Task A_file_that_can_hide_frames_is_sent_so_that_its_length_comes_back_or_is_refused()
    {
        await using var attendee = await AudioLab.StartAsync(lab =>
            lab with
            {
                Upstream = lab.Upstream with { Preset = ProviderPreset.All.Single(preset => preset.Name == "groq") },
            }
        );
        attendee.Provider.Answer = call =>
            call.JsonAsync(
                call.Form()["response_format"] == "verbose_json"
                    ? """{"text":"Hi","duration":20}"""
                    : """{"text":"Hi"}"""
            );
        var memo = Recordings.Named("phone.m4a");

        await attendee.TranscribeAsync(memo, Whisper, "response_format=json").OkAsync();

        await attendee.ExpectChargeAsync(Outcome.Exact, 0.002m);
        attendee.Minter.Workshop = attendee.Minter.Workshop with
        {
            Upstream = attendee.Minter.Workshop.Upstream with { Preset = ProviderPreset.OpenAI },
        };
        var error = await attendee
            .TranscribeAsync(memo, Whisper, "response_format=srt")
            .RefusedAsync(400, "unsupported_parameter");
        error.Says("Ask for `verbose_json`, or send the recording as MP3 or WAV.");
    }

    [Theory]
    [InlineData(40, Outcome.Exact, 0.0004)]
    [InlineData(600, Outcome.Estimated, 0.0037)]
    public async Task Tokens_settle_a_price_by_the_minute_only_if_they_fit_the_frames(
        int tokens,
        Outcome outcome,
        decimal dollars
    )
    {
        await using var attendee = await AudioLab.StartAsync();
        attendee.Provider.Answer = call =>
            call.JsonAsync($$$"""{"text":"Hi","usage":{"input_tokens":{{{tokens}}},"output_tokens":2}}""");

        await attendee.TranscribeAsync(Recordings.Named("phone.m4a"), Whisper).OkAsync();

        await attendee.ExpectChargeAsync(outcome, dollars);
    }

    [Fact]
    public async Task An_address_in_azure_s_form_names_the_model()
    {
        await using var attendee = await AudioLab.StartAsync();

        await attendee
            .Client.PostAsync(
                "/openai/deployments/ears/audio/transcriptions?api-version=1",
                Recordings.Form(HalfAMinute, "model=m")
            )
            .OkAsync();

        Assert.Equal("whisper-1", Assert.Single(attendee.Provider.Calls).Form()["model"]);
    }

    [Fact]
    public async Task What_cannot_be_bounded_is_refused_by_its_name()
    {
        await using var attendee = await AudioLab.StartAsync();
        (string[] Settings, string Code, string Words)[] cases =
        [
            ([Whisper, "url=https://example.com/a.mp3"], "unsupported_parameter", "`url`"),
            ([Whisper, "diarize=true"], "unsupported_parameter", "`extra_fields`"),
            ([Whisper, "known_speaker_references[]=data:"], "unsupported_parameter", "adds audio"),
            ([Whisper, "provider[order]=a"], "unsupported_parameter", "the price"),
            ([Whisper, "model=m"], "invalid_request", "`model` appears twice"),
            ([Whisper, "file=more"], "invalid_request", "`file` appears twice"),
            ([Whisper, "stream=on"], "invalid_request", "true or false"),
            ([Whisper, $"prompt={new string('a', 70_000)}"], "invalid_request", "64 KB"),
            ([], "invalid_request", "`model` is missing"),
            (["model=m"], "invalid_request", "no price for transcription"),
            (["model=tts-1"], "invalid_request", "no price for transcription"),
            (["model=whisper-by-tokens"], "invalid_request", "`price_per_minute`"),
        ];
        foreach (var (settings, code, words) in cases)
        {
            (await attendee.TranscribeAsync(HalfAMinute, settings).RefusedAsync(400, code)).Says(words);
        }

        (await attendee.TranscribeAsync("#!AMR\n"u8.ToArray(), Whisper).RefusedAsync(400, "invalid_request")).Says(
            "cannot be measured"
        );
        (
            await attendee
                .Client.PostAsync(AudioLab.Transcriptions, new ByteArrayContent(HalfAMinute))
                .RefusedAsync(400, "invalid_request")
        ).Says("multipart/form-data");
        Assert.Empty(attendee.Provider.Calls);
    }

    [Fact]
    public async Task Base64_in_json_is_measured_and_arrives_as_the_same_bytes()
    {
        await using var attendee = await AudioLab.StartAsync();
        var file = Recordings.Named("pcm.wav");
        JsonObject Request(string format) =>
            new()
            {
                ["model"] = "ears",
                ["input_audio"] = new JsonObject { ["data"] = Convert.ToBase64String(file), ["format"] = format },
            };
        Assert.Contains(@"\u002B", Request("wav").ToJsonString(), StringComparison.Ordinal);

        await attendee.Client.PostJsonAsync(AudioLab.Transcriptions, Request("wav").ToJsonString()).OkAsync();
        await attendee
            .Client.PostJsonAsync(AudioLab.Transcriptions, Request("mp3").ToJsonString())
            .RefusedAsync(400, "invalid_request");

        var sent = Assert.Single(attendee.Provider.Calls).Body;
        Assert.Equal("whisper-1", (string?)sent["model"]);
        Assert.Equal(file, Convert.FromBase64String((string)sent["input_audio"]!["data"]!));
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.0003m);
    }

    [Fact]
    public async Task Tokens_are_charged_as_a_stream_reports_them_and_else_as_many_as_there_can_be()
    {
        await using var attendee = await AudioLab.StartAsync();
        attendee.Provider.Answer = call =>
            call.EventsAsync(
                """{"type":"transcript.text.delta","delta":"Hi"}""",
                """{"type":"transcript.text.done","text":"Hi","usage":{"type":"tokens","input_tokens":500,"output_tokens":100}}""",
                "[DONE]"
            );
        using var stream = await attendee
            .TranscribeAsync(HalfAMinute, "model=gpt-4o-transcribe", "stream=True", "response_format=text")
            .OkAsync();
        Assert.Equal("text/event-stream", stream.Content.Headers.ContentType?.MediaType);
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.004m);

        attendee.Provider.Answer = call => call.RawAsync("text/plain", "Hello."u8.ToArray());
        await attendee.TranscribeAsync(HalfAMinute, "model=gpt-4o-transcribe", "response_format=text").OkAsync();

        // 32 tokens for each second, and one for each byte of the settings and of the answer.
        await attendee.ExpectChargeAsync(Outcome.Exact, ((((30 * 32) + 4) * 6m) + (6 * 10m)) / 1_000_000);
    }

    [Theory]
    [InlineData(200)]
    [InlineData(400)]
    public async Task An_error_costs_nothing_and_is_no_transcript(int status)
    {
        await using var attendee = await AudioLab.StartAsync();
        attendee.Provider.Answer = call => call.JsonAsync("""{"error":{"message":"Unknown language."}}""", status);

        using var response = await attendee.TranscribeAsync(HalfAMinute, Whisper, "response_format=text");

        Assert.False(response.IsSuccessStatusCode);
        await attendee.ExpectChargeAsync(Outcome.Failed, 0);
    }

    [Fact]
    public async Task A_higher_cost_that_the_provider_reports_raises_the_next_hold()
    {
        await using var attendee = await AudioLab.StartAsync();
        attendee.Provider.Answer = call => call.JsonAsync("""{"text":"Hi","usage":{"seconds":30,"cost":0.006}}""");

        await attendee.TranscribeAsync(HalfAMinute, Whisper).OkAsync();
        await attendee.TranscribeAsync(Recordings.Wav(60), Whisper).OkAsync();

        Assert.Equal(TestWorkshop.Usd(0.012m), (await attendee.LastRowAsync()).HeldNanos);
    }

    [Fact]
    public async Task A_key_that_cannot_pay_the_bound_of_compressed_audio_is_told_why_or_holds_an_estimate()
    {
        foreach (var allows in (bool[])[false, true])
        {
            await using var attendee = await AudioLab.StartAsync(lab =>
                lab with
                {
                    BudgetNanos = TestWorkshop.Usd(0.001m),
                    AllowsEstimates = allows,
                }
            );
            attendee.Provider.Answer = call => call.JsonAsync("""{"text":"Hi","usage":{"seconds":4}}""");
            var sent = attendee.TranscribeAsync(Recordings.Named("phone.m4a"), Whisper);
            if (allows)
            {
                await sent.OkAsync();
                await attendee.ExpectChargeAsync(Outcome.Exact, 0.0004m);
            }
            else
            {
                (await sent.RefusedAsync(402, "key_budget_exhausted")).Says("send it as WAV");
            }
        }
    }
}
