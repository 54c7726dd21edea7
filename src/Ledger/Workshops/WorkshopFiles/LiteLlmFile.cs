using Minter.Ledger.WorkshopFiles.Yaml;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>Knows the configuration of LiteLLM's proxy, so that whoever brings one gets a way on and not a list of errors.</summary>
internal static class LiteLlmFile
{
    private const string Advice =
        "This is a LiteLLM configuration, not a workshop file. `minter init` writes one, in which: "
        + "litellm_params.model, without its provider/ in front, is a model's id, and model_name one of its aliases; "
        + "api_base is base_url; api_key: os.environ/NAME is api_key_env: NAME; "
        + "input_cost_per_token and output_cost_per_token, times a million, are price_in_per_mtok and price_out_per_mtok; "
        + "max_budget is cap_usd for the proxy and budget_usd for a key, and budget_duration is reset_interval or budget_reset; "
        + "master_key is the variable MINTER_ADMIN_KEY. Routers and fallbacks have no counterpart.";

    private static readonly string[] Signs = ["model_list", "litellm_settings", "general_settings", "router_settings"];

    /// <summary>True, with its one error, for such a file.</summary>
    public static bool Explain(Node root, Findings findings)
    {
        if (
            root is not MapNode { Entries: var entries }
            || entries.ContainsKey("slug")
            || Signs.FirstOrDefault(entries.ContainsKey) is not { } sign
        )
        {
            return false;
        }

        findings.Error(entries[sign].KeyPosition, "", Advice);
        return true;
    }
}
