using System.Globalization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger.Reports;

namespace Minter.ClaimPortal.Organizers;

/// <summary>A signed-in organizer's request for a page.</summary>
internal sealed class AdminVisit(HttpContext http, Workshop? workshop, IFormCollection form)
{
    public AdminSession Admin => AdminSession.Of(http.User)!;

    public Workshop Workshop => workshop ?? throw new InvalidOperationException("The route has no slug.");

    public string Id => (string)http.GetRouteValue("id")!;

    public IFormCollection Form => form;

    /// <summary>How the form before this page went.</summary>
    public Done? Done => Enum.TryParse<Done>(http.Request.Query["done"], ignoreCase: true, out var done) ? done : null;

    public string Origin => http.Request.Origin();

    /// <summary>A plain request delegate, so that nothing has to be compiled when the first request arrives.</summary>
    public static RequestDelegate To<TPages>(Func<TPages, AdminVisit, Task<IResult>> show)
        where TPages : notnull =>
        async http =>
        {
            var workshop = http.GetRouteValue("slug") is null ? null : (await RoutedWorkshop.BindAsync(http)).Workshop;
            var visit = new AdminVisit(
                http,
                workshop,
                http.Request.HasFormContentType ? await http.Request.ReadFormAsync() : FormCollection.Empty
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

    /// <summary>Redirects to the form's own page, or to the dashboard if the form was one of its one-click fixes.</summary>
    public IResult Back(string url, Done done) =>
        ActionResults.Back(form["from"] == "dashboard" ? Workshop.AdminUrl() : url, done);

    public string Text(string parameter) => Wording.Line(http.Request.Query[parameter], 100);

    public long? Number(string parameter) =>
        http.Request.Query[parameter] is not [{ Length: > 0 } text, ..] ? null
        : long.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number
        : throw new BadHttpRequestException($"{parameter} is not a number.");

    /// <summary>Other parameters are ignored, since the addresses of pages also carry some, such as <c>done</c>.</summary>
    public ReportQuery Query(params IReadOnlyList<string> names) =>
        new(http.Request.Query.Where(parameter => names.Contains(parameter.Key)), names);
}

/// <summary>Why a form was refused.</summary>
/// <param name="Field">The API's name for the field at fault.</param>
public sealed record Complaint(string Text, string? Field)
{
    /// <summary>Words a refusal with the form's label in the place of the API's name.</summary>
    internal static Complaint Of(Refusal refusal, IReadOnlyDictionary<string, string> labels) =>
        new(
            refusal.Param is { } field
            && labels.TryGetValue(field, out var label)
            && refusal.Message.StartsWith(field, StringComparison.Ordinal)
                ? $"Nothing was changed. “{label}”{refusal.Message[field.Length..]}"
                : $"Nothing was changed. {refusal.Message}",
            refusal.Param
        );
}
