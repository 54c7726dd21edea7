using Microsoft.AspNetCore.Http;

namespace Minter.ClaimPortal.Organizers;

/// <summary>What a page shows of the form before it: the feedback, and what was typed if the form is not done with.</summary>
internal sealed record FormEcho(Feedback? Feedback, IFormCollection Typed)
{
    public static FormEcho Of(HttpContext http)
    {
        if (http.Features.Get<FormEcho>() is not { } echo)
        {
            var feedback = FeedbackCookie.Take(http);
            var typed = feedback is { Kind: FeedbackKind.Question, Button: { } yes } ? yes.Fields : [];
            echo = new(feedback, FormValues.Of(typed));
            http.Features.Set(echo);
        }

        return echo;
    }

    public string? ValueOf(string field, string? otherwise = null) =>
        Typed.TryGetValue(field, out var typed) ? typed.ToString() : otherwise;

    /// <summary>For <c>aria-invalid</c>.</summary>
    public string? Invalid(string field) => Feedback?.Field == field ? "true" : null;
}
