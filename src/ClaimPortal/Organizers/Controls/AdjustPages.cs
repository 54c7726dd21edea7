using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;

namespace Minter.ClaimPortal.Organizers.Controls;

/// <summary>The forms that change the event without its file. They turn into the API's own JSON, so both have one set of rules.</summary>
internal sealed class AdjustPages(WorkshopOperations operations, ControlsPages controls, TimeProvider time)
{
    private static readonly Dictionary<string, string> Labels = new()
    {
        ["cap_usd"] = "Cap",
        ["budget_usd"] = "Budget for each key",
        ["max_keys"] = "Places",
        ["ends_at"] = "End",
    };

    public async Task<IResult> AdjustAsync(AdminVisit visit)
    {
        try
        {
            var fields = WorkshopFields.Of(JsonOf(visit.Form));
            await operations.AdjustAsync(
                visit.Workshop,
                fields,
                visit.Admin.Actor,
                visit.Admin.IsFresh(time.GetUtcNow())
            );
            return visit.Back(visit.Workshop.ControlsUrl(), Done.Saved);
        }
        catch (RefusedException refused) when (refused.Refusal.Code == RefusalCodes.InsufficientScope)
        {
            // The amount comes back in the form, one tap from being saved.
            var wanted = Uri.EscapeDataString(visit.Form["cap_usd"].ToString());
            return Results.Redirect(
                AdminSession.SignInUrl($"{visit.Workshop.ControlsUrl()}?done={Done.SaveAgain}&cap={wanted}")
            );
        }
        catch (RefusedException refused)
        {
            return await controls.ShowAsync(visit, Complaint.Of(refused.Refusal, Labels), refused.Refusal.Status);
        }
    }

    /// <summary>An empty field goes back to the file. A time is in UTC, unless the script has sent the browser's offset.</summary>
    private static JsonElement JsonOf(IFormCollection form)
    {
        var json = new JsonObject();
        foreach (var field in Labels.Keys.Where(form.ContainsKey))
        {
            var text = form[field].ToString().Trim();
            json[field] =
                text is "" ? null
                : field == "ends_at" ? text + (form["offset"] is [{ Length: > 0 } offset] ? offset : "Z")
                : decimal.TryParse(
                    text.TrimStart('$'),
                    NumberStyles.AllowDecimalPoint,
                    CultureInfo.InvariantCulture,
                    out var number
                )
                    ? (JsonNode)number
                : text;
        }

        return JsonSerializer.SerializeToElement(json);
    }
}
