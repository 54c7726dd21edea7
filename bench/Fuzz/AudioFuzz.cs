using System.Buffers;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Formats;
using Minter.Gateway.Formats.Audio;
using Minter.Gateway.Reading;
using Minter.Ledger.Refusals;
using Minter.Ledger.Workshops;
using static Minter.Bench.Fuzz.Fuzzer;

namespace Minter.Bench.Fuzz;

/// <summary>A recording is refused or gets a length. An upload is refused, or reaches the provider as no more than what was held.</summary>
internal static class AudioFuzz
{
    private static readonly byte[][] Files = [.. Recordings.Names.Select(Recordings.Named)];

    private static readonly byte[][] FilePieces =
    [
        .. "data fmt  OggS OpusHead trak trun stsz esds elst moov ID3 Xing \u0001vorbis"
            .Split()
            .Select(Encoding.ASCII.GetBytes),
        [0, 0, 0, 0],
        [0, 0, 0, 1],
        [0xFF, 0xFF, 0xFF, 0xFF],
        [0x80, 0, 0, 0, 0, 0, 0, 0],
        [0xFF, 0xF8],
        [0xA3, 0x85, 0x81, 0, 0, 0x86, 0xFF],
    ];

    private static readonly byte[][] UploadPieces =
    [
        .. ((string[])["model", "file", "url", "\"model\"", "prompt\"; name=\"model"]).Select(name =>
            Encoding.ASCII.GetBytes($"\r\n--edge\r\nContent-Disposition: form-data; name={name}\r\n\r\nbig")
        ),
        .. """ "data":"AAAA", "model":"big", "url":"x", \u0041 \/ \n \ud83d " = { } -- """
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(Encoding.ASCII.GetBytes),
        "\r\n"u8.ToArray(),
        [0xC3],
    ];

    private static readonly ModelOffer Model = new()
    {
        Id = "m",
        Prices = null,
        PerMinuteNanos = 60,
    };

    public static void RunRecording(Random random)
    {
        byte[] file = [.. random.Pick(Files)];

        // Most of what is read stands near either end, and a change that moves nothing gets further than one that does.
        for (var edits = random.Next(4); edits > 0; edits--)
        {
            byte[] piece = random.Next(2) == 0 ? [(byte)random.Next(256)] : random.Pick(FilePieces);
            var at = random.Next(Math.Min(random.Pick(64, 1200, file.Length), file.Length - piece.Length));
            piece.CopyTo(file, random.Next(3) == 0 ? file.Length - piece.Length - at : at);
        }

        file = random.Next(4) switch
        {
            0 => random.Mutate(file, FilePieces),
            1 => file[..random.Next(random.Pick(64, file.Length))],
            _ => file,
        };
        try
        {
            var length = Recording.Read(file).Length;
            Require(length is { Counted: >= 0, Most: >= 0, Stated: >= 0 } && double.IsFinite(length.Bound), length);
        }
        catch (InvalidDataException)
        {
            // It is refused.
        }
    }

    public static void RunUpload(Random random)
    {
        var wav = Recordings.Wav(0.02);
        using var form = Recordings.Form(wav, "model=alias", "prompt=Hello", "unknown=1", "stream=True");
        var isForm = random.Next(2) == 0;
        var sound = isForm
            ? form.ReadAsByteArrayAsync().Result
            : Encoding.UTF8.GetBytes(
                $$"""{"model":"alias","input_audio":{"data":"{{Convert.ToBase64String(wav)}}","format":"wav"},"unknown":1}"""
            );
        var bytes = random.Mutate(sound, UploadPieces);
        using var body = new RequestBody();
        body.GrowTo(Math.Max(1, bytes.Length));
        body.Append(new ReadOnlySequence<byte>(bytes));
        var http = new DefaultHttpContext { Request = { ContentType = isForm ? $"{form.Headers.ContentType}" : null } };
        try
        {
            Check(new TranscriptionsFormat().Read(new(http.Request, body, [])));
        }
        catch (RefusedException refused)
        {
            Require(refused.Refusal.Status == 400, refused.Refusal);
        }
    }

    private static void Check(FormatRequest request)
    {
        var upstream = TestWorkshop.Create("http://127.0.0.1/v1").Upstream;
        var bound = request.BoundAt(Model, new(upstream, 0, 0));
        var sending = new Sending(upstream, Model, bound, 0, null, new HashSet<string>());
        request.Edit(sending);
        var outgoing = request.Write(sending);
        var (place, replacement) = outgoing.Replaced;
        var kept = request.Body.Bytes[..outgoing.KeptLength];
        byte[] sent = [.. kept[..place.Start], .. replacement, .. kept[place.End..], .. outgoing.End];
        var (model, file) =
            outgoing.ContentType == FormatRequest.Json ? ReadJson(sent) : ReadForm(sent, outgoing.ContentType);
        Require(model == "m", model);
        Require(Recording.Read(file).Length.Bound <= (double)request.PriceOf(bound, Model).FixedNanos + 1e-6);
    }

    private static (string? Model, byte[] File) ReadJson(byte[] sent)
    {
        var json = JsonNode.Parse(sent)!;
        return ((string?)json["model"], Convert.FromBase64String((string)json["input_audio"]!["data"]!));
    }

    /// <summary>With ASP.NET's reader, which shares nothing with the gateway's.</summary>
    private static (string? Model, byte[] File) ReadForm(byte[] sent, string type)
    {
        var form = new DefaultHttpContext { Request = { ContentType = type, Body = new MemoryStream(sent) } }
            .Request
            .Form;
        using var file = new MemoryStream();
        form.Files.Single().CopyTo(file);
        Require(!form.ContainsKey("url"));
        return (form["model"], file.ToArray());
    }
}
