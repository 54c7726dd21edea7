using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger.Reports;

namespace Minter.ClaimPortal.Organizers;

/// <summary>A signed-in organizer's request for a page.</summary>
internal sealed class AdminVisit(HttpContext http, Workshop? workshop, IFormCollection form)
{
    private const string Confirmed = "confirmed";

    public AdminSession Admin => AdminSession.Of(http.User)!;

    public Workshop Workshop => workshop ?? throw new InvalidOperationException("The route has no slug.");

    public string Id => (string)http.GetRouteValue("id")!;

    public IFormCollection Form => form;

    public FormEcho Echo => FormEcho.Of(http);

    /// <summary>Of a page that answers a form which was refused or questioned.</summary>
    public int? Status => HttpMethods.IsPost(http.Request.Method) ? Echo.Feedback?.Status : null;

    public string Origin => http.Request.Origin();

    public PublicAddress Address => PublicAddress.Of(http);

    private bool IsFromDashboard => form["from"] == "dashboard";

    /// <summary>A plain request delegate, so that nothing has to be compiled when the first request arrives.</summary>
    public static RequestDelegate To<TPages>(Func<TPages, AdminVisit, Task<IResult>> show)
        where TPages : notnull =>
        async http =>
        {
            var workshop = http.GetRouteValue("slug") is null ? null : (await RoutedWorkshop.BindAsync(http)).Workshop;
            var visit = new AdminVisit(
                http,
                workshop,
                http.Request.HasFormContentType
                    ? FormValues.InUtc(await http.Request.ReadFormAsync())
                    : FormCollection.Empty
            );
            try
            {
                await (await show(http.RequestServices.GetRequiredService<TPages>(), visit)).ExecuteAsync(http);
            }
            catch (BadQueryException bad)
            {
                await Page.Message(
                        StatusCodes.Status400BadRequest,
                        "That report cannot be made",
                        bad.Message,
                        http.Request.Path,
                        "Start again"
                    )
                    .ExecuteAsync(http);
            }
        };

    /// <summary>
    /// Does what a form asks, and redirects to its page, or to the dashboard if it was one of its fixes. After a refusal or a
    /// question, the page is shown again with what was typed.
    /// </summary>
    /// <param name="labels">The form's words for the fields that a refusal may name.</param>
    public async Task<IResult> ActAsync(
        string pageUrl,
        Func<Task<IResult>> showPage,
        Func<Task<Feedback>> act,
        IReadOnlyDictionary<string, string>? labels = null
    )
    {
        var feedback = await TryAsync(act, labels);
        return feedback switch
        {
            { Status: StatusCodes.Status401Unauthorized } => Results.Redirect(
                AdminSession.SignInUrl(FeedbackCookie.Leave(http, pageUrl, feedback))
            ),
            { Kind: FeedbackKind.Refused or FeedbackKind.Question } => await ShowAgainAsync(
                feedback with
                {
                    CancelUrl = StartedAt(pageUrl),
                },
                showPage
            ),
            _ => Back(pageUrl, feedback),
        };
    }

    public IResult Back(string pageUrl, Feedback feedback)
    {
        if (IsFromDashboard && feedback.Button is { } undo)
        {
            feedback = feedback with { Button = undo with { Fields = [.. undo.Fields, ("from", "dashboard")] } };
        }

        return Results.Redirect(FeedbackCookie.Leave(http, StartedAt(pageUrl), feedback));
    }

    public Task<IResult> ShowAgainAsync(Feedback feedback, Func<Task<IResult>> showPage)
    {
        http.Features.Set(new FormEcho(feedback, form));
        return showPage();
    }

    /// <summary>The question to put before the form is acted on. Null where it has no such effects, or has been confirmed.</summary>
    public Feedback? Question(string yes, params IEnumerable<string?> effects) =>
        form[Confirmed] != "yes" && effects.OfType<string>().ToList() is [_, ..] lines
            ? Asking(yes, lines, form)
            : null;

    /// <summary>Asks for a fresh sign-in, after which these fields are back in their form, one tap from being saved.</summary>
    public Feedback SignInFirst(IReadOnlyList<string> effects, IFormCollection fields) =>
        Asking("Yes, save", effects, fields) with
        {
            Status = StatusCodes.Status401Unauthorized,
        };

    public string Text(string parameter) => Wording.Line(http.Request.Query[parameter], 100);

    public long? Number(string parameter) =>
        http.Request.Query[parameter] is not [{ Length: > 0 } text, ..] ? null
        : long.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number
        : throw new BadHttpRequestException($"{parameter} is not a number.");

    /// <summary>Other parameters are ignored, since the addresses of pages also carry some, such as <c>done</c>.</summary>
    public ReportQuery Query(params IReadOnlyList<string> names) =>
        new(http.Request.Query.Where(parameter => names.Contains(parameter.Key)), names);

    private static async Task<Feedback> TryAsync(Func<Task<Feedback>> act, IReadOnlyDictionary<string, string>? labels)
    {
        try
        {
            return await act();
        }
        catch (Exception failure) when (Refused.From(failure) is { } refusal)
        {
            return Feedback.Of(refusal, labels);
        }
    }

    private string StartedAt(string pageUrl) => IsFromDashboard ? Workshop.AdminUrl() : pageUrl;

    private Feedback Asking(string yes, IReadOnlyList<string> effects, IFormCollection fields) =>
        new(FeedbackKind.Question, effects)
        {
            Status = StatusCodes.Status409Conflict,
            Button = new(
                yes,
                http.Request.Path.ToUriComponent(),
                [
                    .. fields.Fields().Where(field => field.Name is not (Confirmed or FormToken.AntiforgeryField)),
                    (Confirmed, "yes"),
                ]
            ),
        };
}
