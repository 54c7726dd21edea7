using Microsoft.AspNetCore.Http;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Gateway.Audio;

/// <summary>A workshop with a model for each way of pricing audio.</summary>
internal static class AudioLab
{
    public const string Transcriptions = "/v1/audio/transcriptions";
    public const string Speech = "/v1/audio/speech";

    public static async Task<Attendee> StartAsync(Func<Workshop, Workshop>? change = null)
    {
        ModelOffer[] models =
        [
            TestWorkshop.M,
            new()
            {
                Id = "whisper-1",
                Aliases = ["ears"],
                Prices = null,
                PerMinuteNanos = TestWorkshop.Usd(0.006m),
            },
            new()
            {
                Id = "tts-1",
                Aliases = ["mouth"],
                Prices = null,
                PerMillionCharactersNanos = TestWorkshop.Usd(15),
            },
            TestWorkshop.Model("gpt-4o-transcribe", 6, 10),
            TestWorkshop.Model("gpt-4o-mini-tts", 0.6m, 12),
            TestWorkshop.Model("whisper-by-tokens", 1, 1),
        ];
        var attendee = await Attendee.StartAsync(workshop =>
            (change ?? (same => same))(workshop with { Models = models })
        );
        attendee.Provider.Answer = call => call.JsonAsync("""{"text":"Hello."}""");
        return attendee;
    }

    /// <param name="settings">Each as <c>NAME=VALUE</c>.</param>
    public static Task<HttpResponseMessage> TranscribeAsync(
        this Attendee attendee,
        byte[] file,
        params string[] settings
    ) => attendee.Client.PostAsync(Transcriptions, Recordings.Form(file, settings));

    public static Task RawAsync(this FakeCall call, string? type, byte[] bytes)
    {
        call.Http.Response.ContentType = type;
        return call.Http.Response.Body.WriteAsync(bytes).AsTask();
    }

    /// <summary>What the provider got, by ASP.NET's reader of forms.</summary>
    public static IFormCollection Form(this FakeCall call) =>
        new DefaultHttpContext
        {
            Request = { ContentType = call.Headers["Content-Type"], Body = new MemoryStream(call.Bytes) },
        }
            .Request
            .Form;

    public static byte[] Bytes(this IFormFile file)
    {
        using var bytes = new MemoryStream();
        file.CopyTo(bytes);
        return bytes.ToArray();
    }
}
