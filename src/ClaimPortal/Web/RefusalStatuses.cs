using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;

namespace Minter.ClaimPortal.Web;

internal static class RefusalStatuses
{
    public static int Status(this RefusedException refusal) =>
        refusal.Kind switch
        {
            RefusalKind.Invalid => StatusCodes.Status400BadRequest,
            RefusalKind.Unidentified => StatusCodes.Status401Unauthorized,
            RefusalKind.Forbidden => StatusCodes.Status403Forbidden,
            RefusalKind.NotFound => StatusCodes.Status404NotFound,
            RefusalKind.Conflict => StatusCodes.Status409Conflict,
            RefusalKind.TooLarge => StatusCodes.Status413PayloadTooLarge,
            RefusalKind.TooFast => StatusCodes.Status429TooManyRequests,
            RefusalKind.ProviderFailed => StatusCodes.Status502BadGateway,
            _ => StatusCodes.Status503ServiceUnavailable,
        };
}
