using System.Buffers.Binary;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Minter.Providers;

namespace Minter.Demo;

internal static class SimulatedAudio
{
    private const string Transcript = "This is a simulated transcript, and no model listened.";
    private const double CharactersASecond = 15;
    private const double MostSeconds = 10;

    /// <summary>The form's settings, and the recording's <c>seconds</c> if they are known.</summary>
    public static async Task<JsonObject> ReadFormAsync(HttpRequest request)
    {
        var form = await request.ReadFormAsync();
        var file = form.Files["file"] ?? throw new FormatException("`file` is missing.");
        await using var audio = file.OpenReadStream();
        var start = new byte[1024];
        await audio.ReadAtLeastAsync(start, start.Length, throwOnEndOfStream: false);
        return new()
        {
            ["response_format"] = (string?)form["response_format"],
            ["stream"] = form["stream"] == "true",
            ["seconds"] = SecondsOf(start, file.Length),
        };
    }

    /// <summary>It reports no usage for most compressed audio, as some providers never do.</summary>
    public static async Task TranscribeAsync(SimulatedCall call)
    {
        var seconds = (double?)call.Request["seconds"];
        var usage = seconds is { } known ? new { type = "duration", seconds = Math.Ceiling(known) } : null;
        if (call.IsStream)
        {
            await call.EmitEachAsync(Transcript.Replace(" ", "\n ", StringComparison.Ordinal).Split('\n'), delta => new
            {
                type = "transcript.text.delta",
                delta,
            });
            await call.EmitAsync(
                new
                {
                    type = "transcript.text.done",
                    text = Transcript,
                    usage,
                }
            );
            return;
        }

        Task SendTextAsync(string text) => call.SendAsync("text/plain; charset=utf-8", Encoding.UTF8.GetBytes(text));
        await (
            (string?)call.Request["response_format"] switch
            {
                null or "json" => call.SendAsync(new { text = Transcript, usage }),
                "verbose_json" => call.SendAsync(
                    new
                    {
                        language = "english",
                        duration = seconds,
                        text = Transcript,
                        segments = new[]
                        {
                            new
                            {
                                id = 0,
                                start = 0,
                                end = 1,
                                text = Transcript,
                            },
                        },
                        usage,
                    }
                ),
                "text" => SendTextAsync($"{Transcript}\n"),
                "srt" => SendTextAsync($"1\n00:00:00,000 --> 00:00:01,000\n{Transcript}\n\n"),
                "vtt" => SendTextAsync($"WEBVTT\n\n00:00:00.000 --> 00:00:01.000\n{Transcript}\n\n"),
                _ => throw new FormatException("`response_format` must be json, verbose_json, text, srt or vtt."),
            }
        );
    }

    /// <summary>It has no encoder, so whatever is asked for but bare samples comes as a WAV, and is labelled so.</summary>
    public static async Task SpeakAsync(SimulatedCall call)
    {
        var wav = Tone.Wav(Math.Clamp($"{call.Request["input"]}".Length / CharactersASecond, 1, MostSeconds));
        var isBare = (string?)call.Request["response_format"] == "pcm";
        var audio = isBare ? wav[Tone.HeaderBytes..] : wav;
        if ((string?)call.Request["stream_format"] != "sse")
        {
            await call.SendAsync(isBare ? "audio/pcm" : "audio/wav", audio);
            return;
        }

        await call.EmitEachAsync(audio.Chunk(24_000).Select(piece => Convert.ToBase64String(piece)), piece => new
        {
            type = "speech.audio.delta",
            audio = piece,
        });
        await call.EmitAsync(new { type = "speech.audio.done" });
    }

    /// <summary>It decodes nothing. An MP4 file gets one second, since Minter charges its whole hold for no length at all.</summary>
    private static double? SecondsOf(ReadOnlySpan<byte> start, long length) =>
        start.StartsWith("RIFF"u8) && start[8..].StartsWith("WAVEfmt "u8) && start.IndexOf("data"u8) is > 0 and var data
            ? (double)(length - data - 8) / Math.Max(1, BinaryPrimitives.ReadInt32LittleEndian(start[28..]))
        : start[4..].StartsWith("ftyp"u8) ? 1
        : null;
}
