using Microsoft.AspNetCore.Http;

namespace Minter.ClaimPortal.Organizers;

/// <summary>A form that is sent with one tap.</summary>
public sealed record FormButton(string Label, string Url, IReadOnlyList<(string Name, string Value)> Fields);

public enum FeedbackKind
{
    Done,

    /// <summary>It was done, but does not yet have its effect; or there was nothing to do.</summary>
    Caution,

    /// <summary>Nothing is changed until its button is pressed.</summary>
    Question,
    Refused,
}

/// <summary>What came of an organizer's form. It leads the next page, once.</summary>
public sealed record Feedback(FeedbackKind Kind, IReadOnlyList<string> Lines)
{
    /// <summary>The undo, or a question's yes.</summary>
    public FormButton? Button { get; init; }

    /// <summary>Where a question's no leads, unless that is the address of the page that asks.</summary>
    public string? CancelUrl { get; init; }

    /// <summary>The field at fault.</summary>
    public string? Field { get; init; }

    public int Status { get; init; } = StatusCodes.Status200OK;

    internal static Feedback Done(params IReadOnlyList<string> lines) => new(FeedbackKind.Done, lines);

    internal static Feedback Unchanged(string why) => new(FeedbackKind.Caution, [$"Nothing was changed. {why}"]);

    internal static Feedback Failure(int status, params IReadOnlyList<string> lines) =>
        new(FeedbackKind.Refused, lines) { Status = status };

    /// <summary>Words a refusal with the form's label in the place of the API's name.</summary>
    internal static Feedback Of(Refusal refusal, IReadOnlyDictionary<string, string>? labels = null)
    {
        var message = refusal.Message;
        if (refusal.Param is { } field && labels?.GetValueOrDefault(field) is { } label)
        {
            message = message.StartsWith(field, StringComparison.Ordinal)
                ? $"“{label}”{message[field.Length..]}"
                : $"“{label}”: {message}";
        }

        return Failure(refusal.Status, $"Nothing was changed. {message}") with
        {
            Field = refusal.Param,
        };
    }

    internal Feedback WithUndo(string url, params IReadOnlyList<(string Name, string Value)> fields) =>
        this with
        {
            Button = new("Undo", url, fields),
        };

    /// <summary>Adds why what was done does not have its effect yet, if that is so.</summary>
    internal Feedback But(string? caution) =>
        caution is null ? this : this with { Kind = FeedbackKind.Caution, Lines = [.. Lines, caution] };
}
