using System.Text.Json;
using System.Text.Unicode;
using Minter.Gateway.Errors;

namespace Minter.Gateway.Reading;

/// <summary>An id in a request that may name something stored at the provider.</summary>
/// <param name="IsRequired">Whether the request makes no sense without the stored thing.</param>
internal sealed record Reference(string Id, string Param, bool IsRequired)
{
    /// <summary>Where an id that is not required stands.</summary>
    public Range Member { get; set; }
}

/// <summary>What one pass over a request found, and the members to take out before it is forwarded.</summary>
internal sealed class RequestScan
{
    public const int MaxDepth = 128;
    public const int MaxRemovals = 100_000;
    public const int MaxReferences = 10_000;
    private const int MaxNamedDrops = 20;

    private readonly IReadOnlyList<string> _extraFields;

    private RequestScan(IReadOnlyList<string> extraFields, int length) =>
        (_extraFields, TextBytes) = (extraFields, length);

    public FieldPath Path { get; } = new();

    public string Model { get; set; } = "";

    public bool IsStream { get; set; }

    public bool WantsUsageChunk { get; set; }

    public bool WantsNoObfuscation { get; set; }

    public long? OutputLimit { get; set; }

    /// <summary>How many answers or images are asked for.</summary>
    public int Choices { get; set; } = 1;

    public int PartialImages { get; set; }

    /// <summary>How many texts are to be embedded.</summary>
    public long Prompts { get; set; } = 1;

    /// <summary>The body's length, less images and files.</summary>
    public long TextBytes { get; set; }

    public long Images { get; set; }

    /// <summary>Where the first PDF or other file stands.</summary>
    public string? FileParam { get; set; }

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

    public List<Range> Removals { get; } = [];

    public List<string>? Dropped { get; private set; }

    /// <exception cref="RefusedException">The request is malformed, or asks for what cannot be bounded.</exception>
    public static RequestScan Read(Span<byte> body, Shape request, IReadOnlyList<string> extraFields)
    {
        // Windows tools put a byte-order mark in front.
        if (body.StartsWith("\uFEFF"u8))
        {
            body[..3].Fill((byte)' ');
        }

        if (!Utf8.IsValid(body))
        {
            throw new RefusedException(Refusal.Invalid("The request body is not UTF-8. Send it with `charset=utf-8`."));
        }

        var scan = new RequestScan(extraFields, body.Length);
        var reader = new Utf8JsonReader(body, new JsonReaderOptions { MaxDepth = MaxDepth });
        try
        {
            if (!reader.Read() || reader.TokenType != JsonTokenType.StartObject)
            {
                throw new RefusedException(Refusal.Invalid("The request body must be a JSON object."));
            }

            request.Read(ref reader, scan);

            // Throws if anything follows the object.
            reader.Read();
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            throw new RefusedException(Refusal.Invalid(DescribeMalformed(failure, body)));
        }

        return scan.Model.Length > 0
            ? scan
            : throw new RefusedException(
                Refusal.Invalid("`model` is missing. GET /v1/models lists the ones that you can use.", "model")
            );
    }

    public RefusedException Invalid(string problem) => new(Refusal.Invalid($"`{Path}` {problem}", Path.ToString()));

    public RefusedException Unsupported(string problem) =>
        new(Refusal.Unsupported(Path.ToString(), $"`{Path}` {problem}"));

    public void Remove(Range member) =>
        Removals.Add(
            Removals.Count < MaxRemovals
                ? member
                : throw new RefusedException(
                    Refusal.Invalid("The request has more than 100,000 unknown fields. Leave them out.")
                )
        );

    /// <summary>Drops an unknown member, unless the workshop file lets it pass.</summary>
    public void Drop(string name, Range member)
    {
        var path = Path.Generalize(name);
        if (!_extraFields.Contains(path))
        {
            Remove(member);
            NameAsDropped(path);
        }
    }

    public void NameAsDropped(string name)
    {
        name = Refusal.Excerpt(name);
        if ((Dropped ??= []).Count < MaxNamedDrops && !Dropped.Contains(name))
        {
            Dropped.Add(name);
        }
    }

    public void Refer(string id, bool isRequired) =>
        (References ??= []).Add(
            References.Count < MaxReferences
                ? new(id, Path.ToString(), isRequired)
                : throw new RefusedException(
                    Refusal.Invalid(
                        "The request names more than 10,000 stored items. Use `previous_response_id` instead.",
                        "input"
                    )
                )
        );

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
