using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using Minter.Gateway.Errors;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using Minter.Ledger.Prices;

namespace Minter.Gateway.Formats.Audio;

/// <summary>A recording in a form. Minter writes its own form round the file, so that no provider can find other parts in it.</summary>
internal sealed partial class FormUpload : FormatRequest
{
    private const int MaxSettingsBytes = 64 << 10;

    private readonly FormPart _file;
    private readonly List<(string Name, string Value)> _settings;
    private readonly Transcription _transcription;

    private FormUpload(
        Format format,
        RequestBody body,
        string model,
        DroppedNames dropped,
        FormPart file,
        List<(string Name, string Value)> settings
    )
        : base(format, body, model, dropped)
    {
        _file = file;
        _settings = settings;
        _transcription = new(
            Transcription.Measure(body.Bytes.Slice(file.From, file.Length), "file"),
            settings.Sum(setting => Encoding.UTF8.GetByteCount(setting.Value)),
            settings.Exists(setting => RootOf(setting.Name) == "chunking_strategy"),
            settings.Find(setting => setting.Name == "response_format").Value
        );
    }

    public override bool IsStream => _settings.Contains(("stream", "true"));

    public override string ReplyType => _transcription.ReplyType;

    public override bool HasUnknownFields =>
        Dropped.Names is not null || _settings.Exists(setting => !IsKnown(setting.Name));

    public override bool MaySwitchModel => false;

    public static FormUpload Read(Format format, Incoming incoming, string boundary)
    {
        var body = incoming.Body.Bytes;
        var parts = Form.PartsOf(body, boundary);
        var dropped = new DroppedNames();
        List<(string Name, string Value)> settings = [];
        var room = MaxSettingsBytes;
        foreach (var part in parts.Where(part => part.Name != "file"))
        {
            if (!Passes(part.Name, incoming.ExtraFields))
            {
                dropped.Add(part.Name);
                continue;
            }

            room -= part.Length;
            settings.Add(
                (
                    part.Name,
                    room >= 0
                        ? ValueOf(part.Name, body.Slice(part.From, part.Length))
                        : throw Invalid(part.Name, "makes the form's settings longer than 64 KB. Shorten it.")
                )
            );
        }

        if (
            parts.CountBy(part => part.Name).FirstOrDefault(count => count.Value > 1 && IsRead(count.Key)).Key is
            { } twice
        )
        {
            throw Invalid(twice, "appears twice. Send it once.");
        }

        var model = incoming.ModelInAddress ?? settings.Find(setting => setting.Name == "model").Value;
        settings.RemoveAll(setting => setting.Name == "model");
        return model is not { Length: > 0 }
                ? throw Invalid("model", "is missing. GET /v1/models lists the ones that you can use.")
            : parts.Find(part => part.Name == "file") is { Name: not null } file
                ? new(format, incoming.Body, model, dropped, file, settings)
            : throw Invalid("file", "is missing. Upload the recording in a part of that name.");
    }

    public override Bound BoundAt(ModelOffer offer, KnownInput known) =>
        Transcription.MisfitOf(offer) is { } misfit
            ? throw new RefusedException(misfit)
            : _transcription.BoundAt(offer, known);

    public override Price PriceOf(Bound bound, ModelOffer offer) => _transcription.PriceAt(offer);

    public override void Edit(Sending sending) { }

    public override OutgoingBody Write(Sending sending)
    {
        // The caller cannot know it, so no value and no file holds it.
        var boundary = RandomNumberGenerator.GetHexString(32);
        var start = new StringBuilder();
        void Begin(string name) =>
            start
                .Append("--")
                .Append(boundary)
                .Append("\r\nContent-Disposition: form-data; name=\"")
                .Append(name)
                .Append('"');
        var settings =
            !IsStream && _transcription.ReplyFormatAt(sending) is { } verbose
                ? _settings.Where(setting => setting.Name != "response_format").Append(("response_format", verbose))
                : _settings;
        foreach (var (name, value) in settings.Prepend(("model", sending.Model.Id)))
        {
            Begin(name);
            start.Append("\r\n\r\n").Append(value).Append("\r\n");
        }

        Begin("file");
        start
            .Append("; filename=\"")
            .Append(FileName())
            .Append("\"\r\nContent-Type: ")
            .Append(_transcription.Recording.MediaType)
            .Append("\r\n\r\n");
        return new(
            $"multipart/form-data; boundary={boundary}",
            _file.From + _file.Length,
            Encoding.UTF8.GetBytes($"\r\n--{boundary}--\r\n")
        )
        {
            Replaced = (.._file.From, Encoding.UTF8.GetBytes(start.ToString())),
        };
    }

    public override ReplyFacts WatchReply() => _transcription.WatchReply(IsStream);

    public override bool KnowsCost(ReplyFacts reply, ModelOffer offer, bool endedWell) =>
        _transcription.KnowsCost((AudioReply)reply, offer, endedWell);

    public override ReportedCost CostOf(ReplyFacts reply, ModelOffer offer) =>
        _transcription.CostOf((AudioReply)reply, offer);

    private static string RootOf(string name) => name.Split('[', 2)[0];

    private static bool IsRead(string name) => name is "file" or "model" or "stream" or "response_format";

    private static bool IsKnown(string name) => IsRead(name) || TranscriptionsFormat.Harmless.Contains(RootOf(name));

    /// <exception cref="RefusedException">It may be neither forwarded nor dropped.</exception>
    private static bool Passes(string name, IReadOnlyList<string> extraFields)
    {
        var root = RootOf(name);
        TranscriptionsFormat.Check(root, extraFields);
        return root is "models" or "route" or "provider" or "preset" or "service_tier"
            ? throw TranscriptionsFormat.Unavailable(root, "can change the model or the price")
            : (IsKnown(name) || (extraFields.Contains(root) && !IsRead(root))) && PlainName().IsMatch(name);
    }

    private static string ValueOf(string name, ReadOnlySpan<byte> bytes)
    {
        var value = Utf8.IsValid(bytes)
            ? Encoding.UTF8.GetString(bytes)
            : throw Invalid(name, "must be a text in UTF-8.");

        // Servers differ in what else they take for true, and Python writes it with a capital.
        return name != "stream" ? value
            : bool.TryParse(value, out var isTrue) ? (isTrue ? "true" : "false")
            : throw Invalid(name, "must be true or false.");
    }

    private static RefusedException Invalid(string name, string problem) =>
        new(Refuse.Invalid($"`{name}` {problem}", name));

    /// <summary>Providers choose a decoder by the name, so it must fit what was measured.</summary>
    private string FileName()
    {
        var extensions = _transcription.Recording.Extensions;
        return
            _file.FileName is { } name
            && PlainName().IsMatch(name)
            && extensions.Contains(System.IO.Path.GetExtension(name).TrimStart('.'))
            ? name
            : $"audio.{extensions[0]}";
    }

    [GeneratedRegex(@"\A[A-Za-z0-9_.\[\]-]{1,100}\z")]
    private static partial Regex PlainName();
}
