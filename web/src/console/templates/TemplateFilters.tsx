import { NativeSelect } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { useUrlParams } from "../data/useUrlParams";
import { allFormGroups } from "../form-groups/formGroups";
import { optionFromUrl, Picker } from "../pickers/Picker";
import { items } from "../pickers/sources";
import { selectOptions } from "../ui/format";
import { OrderSelect } from "../ui/order";
import { SearchBox, useSearch } from "../ui/SearchBox";

const CategoryName = graphql(`query CategoryName($id: ID!) { category(id: $id) { id name } }`);
const FormGroupName = graphql(`query FormGroupName($id: ID!) { formGroup(id: $id) { id name } }`);

export function useTemplateFilter() {
  const urlParams = useUrlParams();
  const show = urlParams.get("show");
  return {
    search: useSearch(),
    categoryId: urlParams.get("category") || null,
    formGroupId: urlParams.get("formGroup") || null,
    archived: show === "all" ? null : show === "archived",
  };
}

export function TemplateFilters() {
  const urlParams = useUrlParams();
  const [categoryId, formGroupId] = [urlParams.get("category"), urlParams.get("formGroup")];
  const category = useApiQuery(CategoryName, { id: categoryId }, { enabled: categoryId !== "" });
  const formGroup = useApiQuery(FormGroupName, { id: formGroupId }, { enabled: formGroupId !== "" });
  return (
    <div className="template-filters">
      <SearchBox label="Search templates" />
      <Picker
        label="Category"
        placeholder="Any"
        source={items("TEMPLATES", "CATEGORY")}
        value={optionFromUrl(categoryId, category.data?.category, category.isPending)}
        onChange={(option) => urlParams.set({ category: option?.id })}
      />
      <Picker
        label="Form group"
        placeholder="Any"
        source={allFormGroups}
        value={optionFromUrl(formGroupId, formGroup.data?.formGroup, formGroup.isPending)}
        onChange={(option) => urlParams.set({ formGroup: option?.id })}
      />
      <NativeSelect
        label="Show"
        data={selectOptions({ "": "Not archived", archived: "Archived", all: "All" })}
        value={urlParams.get("show")}
        onChange={({ target }) => urlParams.set({ show: target.value })}
      />
      <OrderSelect />
    </div>
  );
}
