using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Unicode;
using Minter.Gateway.Errors;

namespace Minter.Gateway.Reading;

/// <summary>An id in a request that may name something stored at the provider.</summary>
/// <param name="IsRequired">Whether the request makes no sense without the stored thing.</param>
internal sealed record Reference(string Id, string Param, bool IsRequired)
{
    /// <summary>Whether it seems to name a search. Only estimates go by this.</summary>
    public bool IsSearch => Id.StartsWith("ws_", StringComparison.Ordinal);

    /// <summary>Where an id that is not required stands.</summary>
    public Range Member { get; set; }
}

/// <summary>What one pass over a request found, and the members to take out before it is forwarded.</summary>
internal sealed class RequestScan
{
    public const int MaxDepth = 128;
    public const int MaxRemovals = 100_000;
    public const int MaxReferences = 10_000;

    /// <summary>Above what any known chat template writes round a tool, a call or a result, beyond the bytes of the least one.</summary>
    public const int FrameTokens = 40;

    private readonly RequestBody _body;
    private readonly IReadOnlyList<string> _extraFields;
    private PieceContent _piece;
    private long _repeatedTools;
    private Refusal? _emptied;

    private RequestScan(RequestBody body, IReadOnlyList<string> extraFields)
    {
        _body = body;
        _extraFields = extraFields;
        TextBytes = body.Length;
        Outline = body.Length < PromptOutline.LeastBytes ? null : new(body.Length);
    }

    public FieldPath Path { get; } = new();

    /// <summary>Null for a short request.</summary>
    public PromptOutline? Outline { get; }

    public ToolTally Tools => field ??= new();

    public MessageTally Messages => field ??= new();

    /// <summary>The tool, block or message that is being read.</summary>
    public ref PieceContent Piece => ref _piece;

    /// <summary>As the caller named it, which may be by an alias.</summary>
    public string Model { get; set; } = "";

    public (string Name, Range Member)? ModelInBody { get; set; }

    public JsonObject? ProviderPreferences { get; set; }

    public int LastListLength { get; set; }

    public bool IsStream { get; set; }

    public bool WantsUsageChunk { get; set; }

    public bool WantsNoObfuscation { get; set; }

    public long? OutputLimit { get; set; }

    /// <summary>How many answers or images are asked for.</summary>
    public int Choices { get; set; } = 1;

    public int PartialImages { get; set; }

    /// <summary>How many texts are to be embedded or completed.</summary>
    public long Prompts { get; set; } = 1;

    /// <summary>The body's length, less images and files.</summary>
    public long TextBytes { get; set; }

    /// <summary>Text that is sent once and read with each prompt.</summary>
    public long BytesInEachPrompt { get; set; }

    /// <summary>For the descriptions that a provider writes of its predefined tools.</summary>
    public long HiddenTokens { get; set; }

    /// <summary>The most that a chat template and a normalizer lengthen the text by.</summary>
    public long Growth { get; private set; }

    /// <summary>The part of that which only open models' templates are known to add.</summary>
    public long OpenTemplateTokens => _repeatedTools + (Outline?.Pieces.Sum(piece => piece.OpenTemplateGrowth) ?? 0);

    /// <summary>The most that the provider adds to the text by writing things out.</summary>
    public long AddedTokens => Growth + HiddenTokens + Tools.ReferredBytes + (BytesInEachPrompt * (Prompts - 1));

    public Attachments Attachments { get; } = new();

    public SearchTool? Search { get; set; }

    /// <summary>The caller's limit on the calls of hosted tools, and where it stands.</summary>
    public (long Calls, Range Member)? MaxToolCalls { get; set; }

    /// <summary>Members that the gateway writes again, merged with those that it adds for the provider.</summary>
    public Dictionary<string, JsonNode>? Merged { get; set; }

    /// <summary>What to allow for the reasoning that it asks for, where it names no output limit.</summary>
    public long? ReasoningTokens { get; set; }

    /// <summary>Whether it asks for a summary of the reasoning, and so expects some.</summary>
    public bool AsksForSummary { get; set; }

    /// <summary>Output that it allows beyond its output limit.</summary>
    public long TokensBesideLimit { get; set; }

    /// <summary>Whether it ends with the start of an answer, which some servers repeat.</summary>
    public bool EndsWithAnswer { get; set; }

    /// <summary>Whether it asks for its prompt back.</summary>
    public bool AsksForEcho { get; set; }

    public bool MarksCache { get; set; }

    public bool MarksCacheForAnHour { get; set; }

    public bool IsStored { get; set; } = true;

    public List<Reference>? References { get; private set; }

    /// <summary>The thinking budgets in the request, which must stay below the output limit.</summary>
    public List<ThinkingBudget>? ThinkingBudgets { get; set; }

    /// <summary>The members that ask for reasoning without a budget of their own.</summary>
    public List<(string Name, Range Member)>? ReasoningSettings { get; set; }

    /// <summary>Whether a chat asks for images in its answer.</summary>
    public bool AsksForImages { get; set; }

    public bool AsksForFlex { get; set; }

    /// <summary>Whether they are dropped or the file lets them pass.</summary>
    public bool HasUnknownFields { get; private set; }

    public List<Range> Removals { get; } = [];

    public DroppedNames Dropped { get; } = new();

    /// <exception cref="RefusedException">The request is malformed, or asks for what cannot be bounded.</exception>
    public static RequestScan Read(
        RequestBody sent,
        Shape request,
        IReadOnlyList<string> extraFields,
        string? modelInAddress = null
    )
    {
        var body = sent.Bytes;

        // Windows tools put a byte-order mark in front.
        if (body.StartsWith("\uFEFF"u8))
        {
            body[..3].Fill((byte)' ');
        }

        if (!Utf8.IsValid(body))
        {
            throw new RefusedException(Refuse.Invalid("The request body is not UTF-8. Send it with `charset=utf-8`."));
        }

        var scan = new RequestScan(sent, extraFields);
        using var plain = new PlainCopy(body);
        var reader = new Utf8JsonReader(plain.Bytes, new JsonReaderOptions { MaxDepth = MaxDepth });
        try
        {
            if (!reader.Read() || reader.TokenType != JsonTokenType.StartObject)
            {
                throw new RefusedException(Refuse.Invalid("The request body must be a JSON object."));
            }

            request.Read(ref reader, scan);

            // Throws if anything follows the object.
            reader.Read();
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            throw new RefusedException(Refuse.Invalid(DescribeMalformed(failure, body)));
        }

        scan.GrowAsWhole();
        scan.Model = modelInAddress ?? scan.Model;
        var refusal =
            scan.Model.Length == 0
                ? Refuse.Invalid("`model` is missing. GET /v1/models lists the ones that you can use.", "model")
                : scan._emptied ?? scan.Tools.RefusalOfHosted() ?? scan.Tools.RefusalOfChoice(scan.Search);
        return refusal is null ? scan : throw new RefusedException(refusal);
    }

    /// <summary>A place as the caller wrote it. The reader has a <see cref="PlainCopy"/>.</summary>
    public ReadOnlySpan<byte> Sent(Range place) => _body.Bytes[place];

    /// <summary>For what a template adds wherever it writes this piece, so that the count of an earlier turn covers it.</summary>
    public void Grow(long tokens)
    {
        Growth += tokens;
        Outline?.Growth += tokens;
    }

    /// <summary>For what no earlier count is known to cover.</summary>
    public void GrowInEachTurn(long tokens) => Growth += tokens;

    public RefusedException Invalid(string problem) => new(Refuse.Invalid($"`{Path}` {problem}", Path.ToString()));

    public RefusedException Unsupported(string problem) =>
        new(Refuse.Unsupported(Path.ToString(), $"`{Path}` {problem}"));

    public void Remove(Range member) =>
        Removals.Add(
            Removals.Count < MaxRemovals
                ? member
                : throw new RefusedException(
                    Refuse.Invalid("The request has more than 100,000 unknown fields. Leave them out.")
                )
        );

    /// <summary>Whether the workshop file lets this member of the present object pass, whatever it does to the prompt.</summary>
    public bool IsExtra(string name)
    {
        HasUnknownFields = true;
        return _extraFields.Count > 0 && _extraFields.Contains(Path.Generalize(name));
    }

    /// <summary>Drops an unknown member. False if the workshop file lets it pass.</summary>
    public bool Drop(string name, Range member)
    {
        if (IsExtra(name))
        {
            Outline?.MayBeShortened = true;
            return false;
        }

        Remove(member);
        Dropped.Add(Path.Generalize(name));
        return true;
    }

    /// <summary>The object at this place has lost a member, and lacks the one that it is there for.</summary>
    public void NoteEmptied(string dropped, string missing, string advice)
    {
        var place = Path.ToString();
        _emptied ??= Refuse.Invalid(
            $"{(place.Length == 0 ? "The request" : $"`{place}`")} has `{dropped}` and no `{missing}`. This API format has no such shape, "
                + $"so it would reach the model empty. {advice}".TrimEnd(),
            place.Length == 0 ? missing : $"{place}.{missing}"
        );
    }

    public void Refer(string id, bool isRequired) =>
        (References ??= []).Add(
            References.Count < MaxReferences
                ? new(id, Path.ToString(), isRequired)
                : throw new RefusedException(
                    Refuse.Invalid(
                        "The request names more than 10,000 stored items. Use `previous_response_id` instead.",
                        "input"
                    )
                )
        );

    private void GrowAsWhole()
    {
        var letters = JsonText.GrowthWhenNormalized(_body.Bytes);
        Outline?.HasGrowingLetters = letters > 0;
        _repeatedTools = Tools.HasOwn ? Tools.OwnBytes * Messages.RepeatsOfLastQuestion(_body.Bytes) : 0;
        Growth += letters + _repeatedTools;
        Messages.IgnoreQuestions();
    }

    // The parser's own message can quote the prompt, and refusals are kept.
    private static string DescribeMalformed(Exception failure, ReadOnlySpan<byte> body) =>
        failure switch
        {
            _ when body.Trim(" \t\r\n"u8).IsEmpty => "The request body is empty. Send a JSON object.",
            JsonException when failure.Message.Contains("maximum configured depth", StringComparison.Ordinal) =>
                "The request is nested more than 128 levels deep. Flatten it.",
            JsonException json => $"The request body is not valid JSON: look at line {json.LineNumber + 1}, "
                + $"byte {json.BytePositionInLine + 1}. In a shell, check the quoting.",
            _ => "The request body is not valid JSON: a name or value holds half of a surrogate pair.",
        };
}

/// <param name="Value">Where the number stands.</param>
internal sealed record ThinkingBudget(long Tokens, Range Value)
{
    /// <summary>The top-level member that holds it.</summary>
    public (string Name, Range Range)? Owner { get; set; }
}
