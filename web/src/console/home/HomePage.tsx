import { Badge, Group, SimpleGrid } from "@mantine/core";
import { PRIVILEGES } from "../permissions/labels";
import { useViewer } from "../shell/viewer";
import { GroupLinks } from "../ui/links";
import { DescriptionList, Page, Panel, Section, TextLink } from "../ui/Page";
import { DeliveryTable } from "./DeliveryTable";
import { NotificationList } from "./NotificationList";

export function HomePage() {
  const viewer = useViewer();
  const privileges = viewer.permissions?.privileges ?? [];
  return (
    <Page title="Home" description={`Signed in as ${viewer.name}, ${viewer.tenant.name}.`}>
      <Section title="Latest deliveries" actions={<TextLink to="/deliveries">All deliveries</TextLink>}>
        <DeliveryTable limit={5} />
      </Section>
      <SimpleGrid cols={{ base: 1, sm: 2 }} spacing="lg">
        <Section title="Notifications" actions={<TextLink to="/notifications">All notifications</TextLink>}>
          <NotificationList limit={5} />
        </Section>
        <Section title="Your access" actions={<TextLink to="/permissions">All five tables</TextLink>}>
          <Panel>
            <DescriptionList
              items={{
                "Business unit": viewer.businessUnit.path,
                Groups: viewer.groups?.length ? <GroupLinks groups={viewer.groups} /> : "None",
                Privileges: privileges.length > 0 && (
                  <Group gap={6}>
                    {privileges.map((privilege) => (
                      <Badge key={privilege}>{PRIVILEGES[privilege].name}</Badge>
                    ))}
                  </Group>
                ),
              }}
            />
          </Panel>
        </Section>
      </SimpleGrid>
    </Page>
  );
}
